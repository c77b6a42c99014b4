#include "host/call.h"

#include "host/background.h"
#include "host/cancellation.h"
#include "host/debugger.h"
#include "host/departing.h"
#include "host/dispatch.h"
#include "host/ending.h"
#include "host/held_preemption.h"
#include "host/idle_time.h"
#include "host/intervals.h"
#include "host/lifecycle.h"
#include "host/observer.h"
#include "host/outside.h"
#include "host/repeatability.h"
#include "host/signal_queue.h"
#include "host/starvation.h"
#include "host/watchdog.h"
#include "host/watches.h"

namespace drts::host {
namespace {

void dispatch_unless_held(Thread& thread) {
  if (!preemption_is_held(thread)) [[likely]] {
    dispatch(thread);
  }
}

}  // namespace

void return_to_program(Thread& thread) {
  if (thread.role == Thread::Role::kDueForBackground) [[unlikely]] {
    go_to_background(thread);
  } else {
    resume(thread);
  }
}

Call::Call(const char* name, unsigned traits) : name_(name), traits_(traits) {
  if ((traits & kCancellationPoint) != 0 && is_task() && self->cancellation.armed) [[unlikely]] {
    cancellation::act(*self, true, nullptr, nullptr);
  }
  if (is_scheduled()) {
    const bool inside_libc = (traits & kInsideLibc) != 0;
    enter(__drts_call_site, {inside_libc ? 0 : abi::kInterceptedCallTicks}, {});
    if (!preemption_is_held(*thread_)) {
      host::scheduler.fire_due_timers();
    }
    if (thread_->has_news && !inside_libc) [[unlikely]] {
      attend_to_news((traits & kCancellationPoint) != 0);
      interruption_ = Interruption::kNone;
    }
  } else if (is_background() && (traits & kUnlocked) == 0) {
    in_background = nullptr;
    give_way(*background_);
    lock_runtime();
    background_->site = __drts_call_site;
    background_->site_names_object =
        __drts_call_site != nullptr && __drts_call_site->object_offset != 0;
  }
}

Call::Call(const abi::Site* site, const PendingAccess& access) : name_("a poll") {
  if (is_scheduled()) {
    enter(site, {0}, access);
    return;
  }
  if (is_background()) {
    __drts_budget = give_way_at_poll(*background_);
    cancellation::act_if_due(*background_);
    return;
  }
  __drts_budget = abi::kCounterOff;
  if (self == nullptr && process_id != 0) {
    mark_unrepeatable("a thread that pthread_create did not start runs outside the schedule", site);
  }
}

void Call::enter(const abi::Site* site, Ticks cost, const PendingAccess& access) {
  Thread& thread = *thread_;
  counted_ = __drts_budget <= abi::kMaxBudget;
  suspend(thread);
  thread.site = site;
  thread.site_names_object = site != nullptr && site->object_offset != 0;
  host::scheduler.charge(cost);
  if (debugger::is_attached()) [[unlikely]] {
    debugger::note_poll(thread);
  }
  if (thread.stats.ticks > thread.stop_at) {
    if (!times_intervals()) {
      take_sample(thread, access);
    } else if (cost == Ticks{0}) {
      end_interval(thread);  // A call's own time belongs to its ticks, so that one ends it later.
    }
  }
  if (options.until.ns && is_past_the_end(host::scheduler.now())) {
    end_at_time_limit();
  }
  if ((traits_ & kInsideLibc) != 0) {
    return;
  }
  if (starvation::budget(thread) < Ticks{0}) [[unlikely]] {
    starvation::check(thread);
  }
  if (host::scheduler.slice_is_spent()) {
    reschedule();
  }
  if (outside::is_listening) {
    outside::look_if_due();
  }
  if (departing::is_on) [[unlikely]] {
    departing::enter(thread, cost != Ticks{0} ? name_ : nullptr);
  }
}

Call::~Call() {
  if (is_scheduled()) {
    const bool inside_libc = (traits_ & kInsideLibc) != 0;
    if (!inside_libc) {
      if (outside::is_listening) [[unlikely]] {
        outside::take_in_signals();
      }
      reschedule();
      if (departing::is_on) [[unlikely]] {
        departing::leave(*thread_);
      }
      if (thread_->has_news) [[unlikely]] {
        undo_ = nullptr;
        attend_to_news(false);
      }
    }
    if (counted_ && inside_libc) {
      resume(*thread_);
      grant(*thread_, -1);  // The next poll decides.
    } else if (counted_ || thread_->role == Thread::Role::kDueForBackground) {
      return_to_program(*thread_);
    } else {
      cancellation::release(*thread_);
      unlock_runtime();
      running = thread_;  // The uncounted code will put back the budget that it took.
    }
  } else if (is_background()) {
    unlock_runtime();
    in_background = background_;
  }
  errno = errno_;
}

Thread& Call::thread() const {
  if (self == nullptr && process_id != 0) {
    end_unsupported(name_, "from a thread that pthread_create did not start");
  }
  return self != nullptr ? *self : threads.main();
}

core::Scheduler& Call::scheduler() const {
  if (!is_task()) {
    thread();
    end_unsupported(name_, "from a signal handler or an allocator, while its task was not running");
  }
  return host::scheduler;
}

VirtualTime Call::now() const {
  return self != nullptr && self->is_background() ? background::now() : host::scheduler.now();
}

void Call::use(const void* object) const {
  if (has_background && is_task()) {
    background::note_use(object);
  }
  if (observer::is_on && is_scheduled()) [[unlikely]] {
    observer::note_use(object);
  }
}

void Call::renew(const void* object) const {
  if (has_background && is_task()) {
    background::forget(object);
  }
}

void Call::reschedule() const {
  dispatch_unless_held(*thread_);
}

bool Call::wait(const void* object, const char* kind, VirtualTime time_out) const {
  if (is_background()) {
    background_->waits_for = kind;
    const bool at_point = (traits_ & kCancellationPoint) != 0;
    background_->is_interruptible = (traits_ & kInterruptible) != 0;
    const bool woken = cancellation::is_due(*background_, at_point) ||
                       background::wait(*background_, object, time_out);
    if (cancellation::is_due(*background_, at_point)) {
      act_on_cancellation_in_background();
    }
    return woken;
  }
  scheduler().wait(object, time_out);
  return await(kind);
}

bool Call::await(const char* kind) const {
  Thread& thread = *thread_;
  const bool at_point = (traits_ & kCancellationPoint) != 0;
  thread.waits_for = kind;
  thread.is_interruptible = (traits_ & kInterruptible) != 0;
  thread.cancellation.waits_at_point = at_point;
  if ((thread.has_news && thread.role == Thread::Role::kDeterministic) ||
      cancellation::ends_wait(thread)) [[unlikely]] {
    rouse(thread);
  }
  reschedule();
  thread.cancellation.waits_at_point = false;
  if (thread.watch != nullptr) {
    watches::remove(thread);
  }
  const bool timed_out = thread.timed_out;
  if (thread.has_news) [[unlikely]] {
    // A task that was woken in earnest is not cancelled yet, or the wake-up would be lost.
    attend_to_news(std::exchange(thread.roused, false) && at_point);
  }
  return !timed_out;
}

Thread* Call::wake_one(const void* object) const {
  if (is_background() && scheduler().has_waiter(object)) {
    background::note_waking();
  }
  if (core::Task* const task = scheduler().wake_one(object)) {
    return &thread_of(*task);
  }
  Thread* const woken = has_background ? background::wake_one(object) : nullptr;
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
  watchdog::forget_caller();
  scheduler().exit(*thread_);
  signals::forget_task(*thread_);
  reschedule();
  thread_ = nullptr;
}

void attend_at_once(Thread& thread) {
  if (thread.has_news && running == &thread) [[unlikely]] {
    const Call poll(nullptr, PendingAccess{});
  }
}

Interlude::Interlude() {
  suspend(thread_);
  // The last site depends on sampling, and may be in a library that has been unloaded since.
  thread_.site = nullptr;
}

Interlude::~Interlude() {
  dispatch_unless_held(thread_);
  return_to_program(thread_);
  attend_at_once(thread_);
  errno = errno_;
}

}  // namespace drts::host

DRTS_EXPORT void __drts_poll(const drts::abi::Site* site) {
  if (!drts::host::observer::is_on || !drts::host::observer::passes_poll(site, nullptr, 0)) {
    const drts::host::Call call(site, {});
  }
}

DRTS_EXPORT void __drts_poll_access(const drts::abi::Site* site, const void* address, size_t size) {
  if (!drts::host::observer::is_on || !drts::host::observer::passes_poll(site, address, size)) {
    const drts::host::Call call(site, {address, size});
  }
}
