#include "posix/call.h"

#include "background/cpu_lending.h"
#include "background/tasks.h"
#include "drts/abi/prices.h"
#include "exec/preemption.h"
#include "host/ending.h"
#include "host/input_mode.h"
#include "host/repeatability.h"
#include "host/user_line.h"
#include "io/waiters.h"
#include "observers/search/access_log.h"
#include "posix/background_entry.h"
#include "signals/actions.h"
#include "signals/cancellation.h"
#include "signals/queue.h"

namespace drts::posix {

using namespace host;

// A call site's price covers the program's own calls. One that a library makes has none, and a
// library that spins on the clock must still let time pass.
static Ticks cost_of_call() {
  const bool lacks_price = __drts_call_site == nullptr && is_priced;
  return {abi::kInterceptedCallTicks * (lacks_price ? abi::kPricedTicksPerNs : 1)};
}

Call::Call(const char* name, unsigned traits) : name_(name), traits_(traits) {
  if (!is_scheduled() || (traits & kInsideLibc) != 0 || cancellation::state_of(*thread_).armed)
      [[unlikely]] {
    enter_unusually();
  } else {
    enter_call(false);
  }
}

[[gnu::always_inline]] void Call::enter_call(bool inside_libc) {
  enter({.site = __drts_call_site,
         .call = name_,
         .cost = inside_libc ? Ticks{0} : cost_of_call(),
         .may_switch = !inside_libc});
  if (!exec::preemption_is_disabled(*thread_)) {
    host::scheduler.fire_due_timers();
  }
  if (thread_->has_interrupt && !inside_libc) [[unlikely]] {
    take_interrupts((traits_ & kCancellationPoint) != 0);
    interruption_ = Interruption::kNone;
  }
}

[[gnu::noinline]] void Call::enter_unusually() {
  if ((traits_ & kCancellationPoint) != 0 && is_task() && cancellation::state_of(*self).armed) {
    cancellation::act(*self, true, nullptr, nullptr);
  }
  if (is_scheduled()) {
    enter_call((traits_ & kInsideLibc) != 0);
  } else if (is_background() && (traits_ & kUnlocked) == 0) {
    in_background = nullptr;
    give_way(*background_);
    lock_runtime();
    background_->site = __drts_call_site;
    background_->site_names_object = __drts_call_site != nullptr && __drts_call_site->has_object();
  }
}

Call::Call(const exec::Entry& poll) : name_("a poll"), is_poll_(true) {
  if (is_scheduled()) {
    thread_->header_site = __drts_header_site;
    enter(poll);
    return;
  }
  if (is_background()) {
    __drts_budget = give_way_at_poll(*background_);
    cancellation::act_if_due(*background_);
    return;
  }
  __drts_budget = abi::kCounterOff;
  if (self == nullptr && process_id != 0) {
    mark_unrepeatable("a thread that pthread_create did not start runs outside the schedule",
                      poll.site);
  }
}

[[gnu::always_inline]] void Call::enter(const exec::Entry& entry) {
  counted_ = __drts_budget <= abi::kMaxBudget;
  thread_->site_names_object = entry.site != nullptr && entry.site->has_object();
  thread_->site_names_call = entry.call == nullptr && thread_->site_names_object &&
                             entry.site->access() == abi::Access::kNone;
  exec::enter(*thread_, entry);
}

Call::~Call() {
  if (is_scheduled() && (traits_ & kInsideLibc) == 0) [[likely]] {
    // Linux runs a handler that is due before libc has set errno.
    const bool was_due = thread_->has_interrupt && !is_poll_;
    exec::finish_call(*thread_);
    if (thread_->has_interrupt) [[unlikely]] {
      is_over_ = !was_due && !follows_older_rules;
      undo_ = nullptr;
      take_interrupts(false);
    }
    if (counted_) [[likely]] {
      return_to_program(*thread_);
      if (go_aside_again != nullptr && !is_poll_) [[unlikely]] {
        go_aside_again();
      }
      errno_variable_ = errno_;
      return;
    }
  }
  leave_unusually();
  errno_variable_ = errno_;
}

[[gnu::noinline]] void Call::leave_unusually() {
  if (!is_scheduled()) {
    if (is_background()) {
      unlock_runtime();
      in_background = background_;
    }
  } else if (counted_) {
    // It is inside libc, so the next poll decides.
    exec::resume(*thread_);
    exec::grant(*thread_, -1);
  } else if (thread_->role == Thread::Role::kDueForBackground) {
    go_to_background(*thread_);
  } else {
    // The uncounted code will put back the budget that it took.
    exec::resume_uncounted(*thread_);
  }
}

Thread& Call::thread_outside_schedule() const {
  if (self == nullptr && process_id != 0) [[unlikely]] {
    end_unsupported(name_, "from a thread that pthread_create did not start");
  }
  return self != nullptr ? *self : main_thread();
}

core::System& Call::scheduler() const {
  if (!is_task()) [[unlikely]] {
    thread();
    end_unsupported(name_, "from a signal handler or an allocator, while its task was not running");
  }
  return host::scheduler;
}

VirtualTime Call::now() const {
  return self != nullptr && self->is_background() ? background::now() : host::scheduler.now();
}

void Call::note_use(const void* object) const {
  if (has_background && is_task()) {
    background::note_use(object);
  }
  if (access_log::is_on && is_scheduled()) [[unlikely]] {
    access_log::note_use(object);
  }
}

void Call::renew(const void* object) const {
  if (has_background && is_task()) {
    background::forget(object);
  }
}

void Call::reschedule() const {
  exec::reschedule(*thread_);
}

bool Call::wait(const void* object, const char* kind, VirtualTime time_out) const {
  if (is_background()) [[unlikely]] {
    return wait_in_background(object, kind, time_out);
  }
  scheduler().wait(object, time_out);
  return await(kind);
}

[[gnu::noinline]] bool Call::wait_in_background(const void* object, const char* kind,
                                                VirtualTime time_out) const {
  background_->waits_for = kind;
  const bool at_point = (traits_ & kCancellationPoint) != 0;
  background_->is_interruptible = (traits_ & kInterruptible) != 0;
  // A signal handler's sem_post wakes no background task, so such a wait ends now and then, and the
  // caller tries again.
  const bool looks_again = background_->is_interruptible && handles_outside_signals();
  const bool woken = cancellation::is_due(*background_, at_point) ||
                     background::wait(*background_, object, time_out, looks_again);
  if (cancellation::is_due(*background_, at_point)) {
    act_on_cancellation_in_background();
  }
  return woken;
}

[[gnu::always_inline]] bool Call::await(const char* kind) const {
  Thread& thread = *thread_;
  const bool at_point = (traits_ & kCancellationPoint) != 0;
  thread.waits_for = kind;
  thread.is_interruptible = (traits_ & kInterruptible) != 0;
  host::cancellation::state_of(thread).waits_at_point = at_point;
  if ((thread.has_interrupt && thread.role == Thread::Role::kDeterministic) ||
      cancellation::ends_wait(thread)) [[unlikely]] {
    signals::interrupt(thread);
  }
  reschedule();
  host::cancellation::state_of(thread).waits_at_point = false;
  if (host::wait_state_of(thread).wait_set != nullptr) [[unlikely]] {
    waiters::remove(thread);
  }
  const bool timed_out = thread.timed_out;
  if (thread.has_interrupt) [[unlikely]] {
    // A task that was woken by what it waited for is not cancelled yet, or that would be lost.
    take_interrupts(std::exchange(host::signals::state_of(thread).was_interrupted, false) &&
                    at_point);
  }
  return !timed_out;
}

bool Call::wait(const WaitSet& wait_set, const char* kind, VirtualTime time_out) const {
  if (is_scheduled()) {
    waiters::add(*thread_, wait_set, time_out);
  }
  return wait(&wait_state_of(thread()), kind, time_out);
}

Thread* Call::wake_one(const void* object) const {
  if (has_background) [[unlikely]] {
    return wake_one_of_all_tasks(object);
  }
  core::Task* const task = scheduler().wake_one(object);
  return task != nullptr ? &thread_of(*task) : nullptr;
}

[[gnu::noinline]] Thread* Call::wake_one_of_all_tasks(const void* object) const {
  if (is_background() && scheduler().has_waiter(object)) {
    background::note_waking();
  }
  if (core::Task* const task = scheduler().wake_one(object)) {
    return &thread_of(*task);
  }
  Thread* const woken = background::wake_one(object);
  if (woken != nullptr && is_scheduled()) {
    background::note_sharing();
  }
  return woken;
}

void Call::wake_all(const void* object) const {
  while (wake_one(object) != nullptr) {
  }
}

void Call::exit_task() {
  __drts_budget = abi::kCounterOff;
  if (is_background()) {
    background_ = nullptr;
    unlock_runtime();
    return;
  }
  exec::announce_exit(*thread_);
  scheduler().exit(*thread_);
  signals::forget_task(*thread_);
  reschedule();
  thread_ = nullptr;
}

void take_interrupts_now(Thread& thread) {
  if (thread.has_interrupt && running() == &thread) [[unlikely]] {
    const Call poll(exec::Entry{});
  }
}

Interlude::Interlude() {
  exec::suspend(thread_);
  // The last site depends on sampling, and may be in a library that has been unloaded since.
  thread_.site = nullptr;
}

Interlude::~Interlude() {
  exec::reschedule(thread_);
  return_to_program(thread_);
  take_interrupts_now(thread_);
  errno = errno_;
}

}  // namespace drts::posix
