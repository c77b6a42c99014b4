// Each method of the queue takes its lock, but another worker may take the last item between
// `empty` and `pop`.
//
// Preemptions: 1
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "common.h"

namespace {

class Queue {
 public:
  bool empty() const {
    const std::lock_guard guard(lock_);
    return items_.empty();
  }

  int pop() {
    const std::lock_guard guard(lock_);
    assert(!items_.empty());
    const int item = items_.back();
    items_.pop_back();
    return item;
  }

  std::optional<int> take() {
#ifdef MENDED
    const std::lock_guard guard(lock_);
#endif
    return empty() ? std::nullopt : std::optional(pop());
  }

 private:
  mutable std::recursive_mutex lock_;
  std::vector<int> items_{210, 340, 180, 260, 390, 150, 230};
};

void serve(const char* name, Queue& queue) {
  become(name, 0);
  while (const std::optional<int> size = queue.take()) {
    work(*size);
  }
}

}  // namespace

int main() {
  Queue queue;
  std::thread first([&] { serve("first", queue); });
  std::thread second([&] { serve("second", queue); });
  first.join();
  second.join();
}
