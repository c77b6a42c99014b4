// Waits in the kernel, on a word or for a lock.
#pragma once

#include <atomic>
#include <cstdint>

#include "drts/format/units.h"

namespace drts::platform {

using FutexWord = std::atomic<uint32_t>;

// Waits for at most that long while the word holds `value`. May return for no reason.
void futex_wait(FutexWord& word, uint32_t value, RealTime longest = RealTime::infinite());
void futex_wake(FutexWord& word);

// It has no owner: one thread may lock it and another unlock it.
class Lock {
 public:
  // Returns false if that took too long.
  bool lock(RealTime longest = RealTime::infinite());
  void unlock();

 private:
  enum State : uint32_t { kFree, kHeld, kWanted };
  FutexWord state_ = kFree;
};

}  // namespace drts::platform
