// Asks the kernel about all that tasks await from outside, in one system call.
#pragma once

#include "host/watches.h"

namespace drts::host::outside {

inline bool is_exposed(const Thread& thread) {
  return thread.watch != nullptr &&
         (thread.watch->reach != Watch::Reach::kInside || !thread.watch->signals.empty());
}

inline bool waits_for_outside(const Thread& thread) {
  return thread.watch != nullptr && thread.watch->reach == Watch::Reach::kOutside;
}

// Visits the tasks that still wait, and that the outside could wake.
template <typename Visit>
void for_each_exposed(Visit visit) {
  for (const auto* node = watches::exposed().first(); node != nullptr;
       node = core::TaskQueue::next(*node)) {
    if (node->task().state == core::Task::State::kBlocked) {
      visit(thread_of(node->task()));
    }
  }
}

class Survey {
 public:
  static Survey at_once();

  // Idles until something is ready, the doorbell rings or `news` is set, but no longer than that.
  static Survey after_waiting(RealTime longest, const std::atomic<bool>& news);

  // Idles until this one watch is ready. Returns false if a signal is deferred or time is up first.
  static bool await(const Watch& watch, RealTime longest);

  template <typename Visit>
  void for_each_ready(Visit visit) const {
    for_each_exposed([&](const Thread& thread) {
      const Watch& watch = *thread.watch;
      if (watch.reach != Watch::Reach::kInside &&
          (watch.children || is_partial_ || thread.was_ready) && watches::is_ready(watch)) {
        visit(thread);
      }
    });
  }

  // The blocked signals of which the kernel may hold one.
  SignalSet ready_signals() const { return signals_; }

 private:
  Survey(RealTime longest, const std::atomic<bool>* news);

  SignalSet signals_;
  bool is_partial_ = false;  // There were too many descriptors for one call.
};

}  // namespace drts::host::outside
