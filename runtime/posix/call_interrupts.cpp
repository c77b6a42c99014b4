// The part of Call that runs signal handlers and acts on pthread_cancel.
#include <tuple>

#include "host/ending.h"
#include "observers/search/deeds.h"
#include "posix/call.h"
#include "signals/actions.h"
#include "signals/cancellation.h"
#include "signals/queue.h"

namespace drts::posix {

using namespace host;

// The task leaves the runtime as at the end of a call, so `work` may also never return.
template <typename Work>
void Call::run_in_program(Work work) const {
  Thread& thread = *thread_;
  const abi::Site* const call_site = std::exchange(__drts_call_site, nullptr);
  const auto place = std::pair(thread.site, thread.site_names_object);
  const auto uncounted = std::pair(thread.granted, __drts_budget);
  exec::resume(thread);
  errno = errno_;
  work();
  errno_ = is_over_ ? errno : errno_;
  if (running() == nullptr) {
    end_unsupported("drts_background", "from a signal handler");
  }
  exec::suspend(thread);
  std::tie(thread.site, thread.site_names_object) = place;
  std::tie(thread.granted, __drts_budget) = uncounted;
  __drts_call_site = call_site;
  if (host::scheduler.slice_is_spent()) {
    reschedule();
  }
  host::scheduler.fire_due_timers();
}

// A task has no interrupt pending while it is in the program's code. Otherwise a poll that only
// `sample` asked for could run a handler.
void Call::take_interrupts(bool at_cancellation_point) const {
  Thread& thread = *thread_;
  while (thread.role == Thread::Role::kDeterministic) {
    reschedule();
    thread.has_interrupt = false;
    if (const std::optional<siginfo_t> info = signals::take_due(thread)) {
      deeds::note_signal_taken(info->si_signo);
      if (disposition_of(info->si_signo) == Disposition::kHandled) {
        interruption_ =
            std::max(interruption_, restarts_calls(info->si_signo) ? Interruption::kRestarts
                                                                   : Interruption::kFails);
      }
      const bool was_in_handler =
          std::exchange(host::signals::state_of(thread).is_in_handler, true);
      run_in_program([&] { deliver_signal(thread, *info); });
      host::signals::state_of(thread).is_in_handler = was_in_handler;
    } else if (cancellation::is_due(thread, at_cancellation_point)) {
      run_in_program([&] { cancellation::act(thread, at_cancellation_point, undo_, undone_); });
    } else {
      return;
    }
  }
}

void Call::act_on_cancellation_in_background() const {
  unlock_runtime();
  in_background = background_;
  cancellation::act(*background_, (traits_ & kCancellationPoint) != 0, undo_, undone_);
  in_background = nullptr;
  lock_runtime();
}

}  // namespace drts::posix
