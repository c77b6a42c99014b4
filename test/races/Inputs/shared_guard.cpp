// The first caller makes a mutex, the last to leave deletes it, and a flag spares later callers
// both. One that has passed the flag, and is not yet counted, comes to a mutex that is gone.
//
// Preemptions: 2
#include <atomic>
#include <mutex>

#include "common.h"

namespace {

std::atomic<bool> is_ready;
std::atomic<int> callers;
std::atomic<std::mutex*> guard;
int table_size;

void prepare_once() {
  if (is_ready) {
    return;
  }
  ++callers;
  std::mutex* none = nullptr;
  if (auto* const made = new std::mutex; !guard.compare_exchange_strong(none, made)) {
    delete made;
  }
  {
    const std::lock_guard locked(*guard);
    if (!is_ready) {
      table_size = 64;
      is_ready = true;
    }
  }
#ifndef MENDED
  if (--callers == 0) {
    delete guard.exchange(nullptr);
  }
#endif
}

void* decode(void* unused) {
  work(60);
  prepare_once();
  assert(table_size == 64);
  return unused;
}

}  // namespace

int main() {
  const thread_body bodies[] = {decode, decode, nullptr};
  run_threads(bodies);
}
