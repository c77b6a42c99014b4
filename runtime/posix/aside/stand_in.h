// A stand-in is a thread that spends a task's ticks while the task is in a call that runs aside.
// To the executive it is that task, with another context.
#pragma once

#include <pthread.h>

#include "host/state.h"
#include "port/linux/context.h"
#include "posix/aside/heap.h"

namespace drts::posix::aside {

// Charges the running task as if it ran a loop that polls at every tick. If intervals are timed,
// those that it passes through share `took`, which the present one has had so far.
void spend(host::Thread& thread, Ticks ticks, const abi::Site* site, RealTime took);

class StandIn {
 public:
  // For the running task. A new one moves addresses, so every call takes one, on either clock. Null
  // if no thread can be made.
  static StandIn* acquire();
  void release();

  // It takes over the calling task's budget and its place in the schedule.
  void start(host::Thread& thread, Ticks ticks, const abi::Site* site);
  // Returns the task's budget, once the ticks are spent and the task has the CPU.
  int64_t await();

  Heap& heap() { return heap_; }

 private:
  static void* run(void* record);
  bool create();

  port::Context context_;
  pthread_t handle_{};
  int priority_ = 0;  // The kernel's, for it and for the task before the call.
  Heap heap_;
  StandIn* next_ = nullptr;

  host::Thread* thread_ = nullptr;
  port::Context* own_context_ = nullptr;  // The task's.
  Ticks ticks_;
  const abi::Site* site_ = nullptr;
  int64_t budget_ = 0;
};

struct StandIns : exec::Feature {
  static void on_fork();
};

}  // namespace drts::posix::aside
