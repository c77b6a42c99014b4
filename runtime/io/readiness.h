// Asks the kernel about all that tasks await from outside.
//
// A few waiters are *polled*, in one system call. When there are many, those that have waited since
// an earlier look are *parked* in an epoll set, where they cost nothing until they are ready.
#pragma once

#include <atomic>
#include "host/state.h"
#include "io/wait_set.h"

namespace drts::host::outside {

inline bool is_exposed(const Thread& thread) {
  return wait_state_of(thread).wait_set != nullptr && !wait_state_of(thread).wait_set->is_inside();
}

inline bool waits_for_outside(const Thread& thread) {
  return wait_state_of(thread).wait_set != nullptr &&
         wait_state_of(thread).wait_set->reach >= WaitSet::Reach::kLocal;
}

// Those of `exposed_waiters` that are not parked. It has all that wait for a child or a signal.
inline constinit core::TaskQueue polled_waiters;

// Visits those that still wait.
template <typename Visit>
void for_each_polled(Visit visit) {
  for (const auto* node = polled_waiters.first(); node != nullptr;
       node = core::TaskQueue::next(*node)) {
    if (node->task().state == core::Task::State::kBlocked) {
      visit(thread_of(node->task()));
    }
  }
}

class Readiness {
 public:
  // For a task that joins or leaves `exposed_waiters`.
  static void add(Thread& thread);
  static void remove(Thread& thread);

  // Comes before a descriptor is closed, which the epoll set would not tell.
  static void before_closing(int fd);
  static void forget_in_child();

  static Readiness at_once();

  // Idles until something is ready, the doorbell rings or `has_post` is set, but no longer than
  // that.
  static Readiness after_waiting(RealTime longest, const std::atomic<bool>& has_post);

  // Idles until this one set is ready. Returns false if a signal is deferred or time is up first.
  static bool await(const WaitSet& wait_set, RealTime longest);

  template <typename Visit>
  void for_each_ready(Visit visit) const {
    for_each_polled([&](const Thread& thread) {
      const WaitSet& wait_set = *wait_state_of(thread).wait_set;
      if (wait_set.reach != WaitSet::Reach::kInside &&
          (wait_set.children || is_partial_ || wait_state_of(thread).was_ready) &&
          is_ready(wait_set)) {
        visit(thread);
      }
    });
  }

  // The blocked signals of which the kernel may hold one.
  SignalSet ready_signals() const { return signals_; }

 private:
  Readiness(RealTime longest, const std::atomic<bool>* has_post);

  SignalSet signals_;
  bool is_partial_ = false;  // There were too many descriptors for one call.
};

}  // namespace drts::host::outside
