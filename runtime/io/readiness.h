// Asks the kernel about all that tasks await from outside, in one system call.
#pragma once

#include <atomic>
#include "host/state.h"
#include "io/wait_set.h"

namespace drts::host::outside {

inline bool is_exposed(const Thread& thread) {
  return wait_state_of(thread).wait_set != nullptr &&
         (wait_state_of(thread).wait_set->reach != WaitSet::Reach::kInside ||
          !wait_state_of(thread).wait_set->signals.empty());
}

inline bool waits_for_outside(const Thread& thread) {
  return wait_state_of(thread).wait_set != nullptr &&
         wait_state_of(thread).wait_set->reach == WaitSet::Reach::kOutside;
}

// Visits the tasks that still wait, and that the outside could wake.
template <typename Visit>
void for_each_exposed(Visit visit) {
  for (const auto* node = exposed_waiters.first(); node != nullptr;
       node = core::TaskQueue::next(*node)) {
    if (node->task().state == core::Task::State::kBlocked) {
      visit(thread_of(node->task()));
    }
  }
}

class Readiness {
 public:
  static Readiness at_once();

  // Idles until something is ready, the doorbell rings or `has_post` is set, but no longer than
  // that.
  static Readiness after_waiting(RealTime longest, const std::atomic<bool>& has_post);

  // Idles until this one set is ready. Returns false if a signal is deferred or time is up first.
  static bool await(const WaitSet& wait_set, RealTime longest);

  template <typename Visit>
  void for_each_ready(Visit visit) const {
    for_each_exposed([&](const Thread& thread) {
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
