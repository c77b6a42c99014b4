// A frame's last user returns it to the pool. But each user counts down and then reads the count
// again, so two can both find it zero.
//
// Preemptions: 1
#include <array>
#include <atomic>
#include <thread>

#include "common.h"

namespace {

struct Frame {
  std::atomic<int> users = 2;
  std::atomic<bool> is_in_pool = false;
};

void release(Frame& frame) {
#ifdef MENDED
  const bool is_last = --frame.users == 0;
#else
  --frame.users;
  const bool is_last = frame.users == 0;
#endif
  if (is_last) {
    const bool was_in_pool = frame.is_in_pool.exchange(true);
    assert(!was_in_pool);
  }
}

}  // namespace

int main() {
  std::array<Frame, 5> frames;
  const auto use_frames = [&](const char* name, int effort) {
    become(name, 0);
    for (Frame& frame : frames) {
      work(effort);
      release(frame);
    }
  };
  const std::jthread encoder(use_frames, "encoder", 310);
  const std::jthread preview(use_frames, "preview", 140);
}
