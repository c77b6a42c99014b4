#include "host/call.h"

#include "host/dispatch.h"
#include "host/ending.h"
#include "host/intervals.h"
#include "host/repeatability.h"
#include "platform/real_time.h"

namespace drts::host {
namespace {

void take_sample(Thread& thread, const PendingAccess& access) {
  tracer.write(trace::Sample{
      .task = thread.id,
      .access = access.address != nullptr ? thread.site->access() : abi::Access::kNone,
      .ticks = thread.stats.ticks.value,
      .virtual_ns = scheduler.now().value,
      .real_ns = platform::real_now().value,
      .site = tracer.introduce(thread.site),
      .address = reinterpret_cast<uintptr_t>(access.address),
      .size = access.size,
  });
  schedule_sample(thread);
}

}  // namespace

void resume(Thread& thread) {
  const int64_t most =
      options.until.ns ? scheduler.ticks_until({*options.until.ns}).value : INT64_MAX;
  if (times_intervals()) {
    continue_interval(thread);
  }
  thread.granted = std::min({scheduler.budget().value, most, abi::kMaxBudget});
  __drts_budget = thread.granted;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  running = &thread;
}

void suspend(Thread& thread) {
  running = nullptr;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  // The budget is above the grant in uncounted code, and may be after a signal handler has polled.
  scheduler.charge({std::max<int64_t>(thread.granted - __drts_budget, 0)});
}

Call::Call(const char* name) : name_(name) {
  if (is_scheduled()) {
    enter(__drts_call_site, {abi::kInterceptedCallTicks}, {});
    host::scheduler.fire_due_timers();
  }
}

Call::Call(const abi::Site* site, const PendingAccess& access) : name_("a poll") {
  if (is_scheduled()) {
    enter(site, {0}, access);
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
  if (host::scheduler.slice_is_spent()) {
    reschedule();
  }
}

Call::~Call() {
  if (is_scheduled()) {
    reschedule();
    if (counted_) {
      resume(*thread_);
    } else {
      running = thread_;  // The uncounted code will put back the budget that it took.
    }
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
  if (!is_scheduled()) {
    thread();
    end_unsupported(name_, "from a signal handler or an allocator, while its task was not running");
  }
  return host::scheduler;
}

void Call::reschedule() const {
  dispatch(*thread_);
}

bool Call::wait(const void* object, const char* kind, VirtualTime time_out) const {
  scheduler().wait(object, time_out);
  thread_->waits_for = kind;
  reschedule();
  return !thread_->timed_out;
}

void Call::wake_all(const void* object) const {
  while (scheduler().wake_one(object) != nullptr) {
  }
}

void Call::exit_task() {
  scheduler().exit(*thread_);
  __drts_budget = abi::kCounterOff;
  reschedule();
  thread_ = nullptr;
}

Interlude::Interlude() {
  suspend(thread_);
  // The last site depends on sampling, and may be in a library that has been unloaded since.
  thread_.site = nullptr;
}

Interlude::~Interlude() {
  dispatch(thread_);
  resume(thread_);
  errno = errno_;
}

}  // namespace drts::host

DRTS_EXPORT void __drts_poll(const drts::abi::Site* site) {
  const drts::host::Call call(site, {});
}

DRTS_EXPORT void __drts_poll_access(const drts::abi::Site* site, const void* address, size_t size) {
  const drts::host::Call call(site, {address, size});
}
