// How a program asks to be told of an event: a `sigevent`.
#pragma once

#include <pthread.h>

#include <csignal>

#include "posix/time/clocks.h"

namespace drts::posix {

// The expiry of a timer that a thread is started for.
struct Occasion {
  VirtualTime expiry;
  VirtualTime interval;  // Infinite if the timer does not repeat.
};

// The SIGEV_THREAD kind. It holds no pointer into the program's `sigevent`.
class ThreadNotice {
 public:
  explicit ThreadNotice(const sigevent& event);

  // These are for the program's context, outside any Call. Each returns an error number.

  // Starts a detached thread with the attributes that the program gave.
  int start(void* (*routine)(void*), void* argument) const;
  // Starts one for the program's function.
  int deliver(std::optional<Occasion> occasion = {}) const;

 private:
  void (*function_)(sigval);
  sigval value_;
  size_t stack_size_ = 0;
  std::optional<size_t> guard_size_;
  int inheritance_ = PTHREAD_INHERIT_SCHED;
  int policy_ = SCHED_OTHER;
  sched_param parameters_{};
};

}  // namespace drts::posix
