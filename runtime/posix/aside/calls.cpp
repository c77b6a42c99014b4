// Library calls that run aside.
//
// Such a call cannot poll, so in the schedule it is a stretch of ticks that can be preempted
// anywhere. On the real clock, the task's own kernel thread makes the call at a lower priority,
// while a stand-in (stand_in.h) spends the ticks. Otherwise the task makes the call first, and
// spends them after. The schedule is the same, as long as the call shares no unguarded memory.
//
// The call may itself call into drts, say to lock a mutex. That ends a *part* of it: the task waits
// until the part's ticks are spent, makes the modelled call as usual, and begins the next part.
#include "drts/abi/prices.h"
#include "exec/preemption.h"
#include "io/outside.h"
#include "observers/intervals.h"
#include "platform/real_time.h"
#include "platform/sanitizer.h"
#include "posix/aside/stand_in.h"
#include "posix/call.h"

namespace drts::posix::aside {

using namespace host;

namespace {

struct OpenCall {
  const abi::Aside* plan = nullptr;
  StandIn* stand_in = nullptr;
  Ticks unspent;

  // Of the part in hand, or the next.
  uint32_t part = 0;
  Ticks share;
  int64_t budget = 0;  // As it began.
  bool is_concurrent = false;
  RealTime began;
};
constinit thread_local OpenCall call;

// A profile wants the call's own time, and a sanitizer would not know the stand-in for the task.
bool needs_stand_in(const Thread& thread, Ticks share) {
  const Ticks uncharged{thread.granted - __drts_budget};
  const bool may_be_preempted = share + uncharged > scheduler.budget() ||
                                (outside::is_listening && share.value > __drts_budget);
  return may_be_preempted && !options.clock.is_virtual && !times_intervals() &&
         !platform::has_sanitizer();
}

void begin_next_part();

void end_part() {
  const int saved_errno = errno;
  come_back = nullptr;
  Heap::leave();
  Thread& thread = *self;
  // Callbacks are counted, and the first that polls ends the part.
  const int64_t called_back = -1 - __drts_budget;
  if (call.is_concurrent) {
    __drts_budget = call.stand_in->await();
    exec::running = &thread;
  } else {
    const RealTime took = times_intervals() ? platform::real_now() - call.began : RealTime{};
    __drts_budget = call.budget;
    exec::running = &thread;
    if (times_intervals()) {
      tracer.write(
          trace::AsidePart{thread.id, call.part, took.value, tracer.introduce(call.plan->site)},
          call.plan->site->object());
    }
    spend(thread, call.share, call.plan->site, took);
  }
  __drts_budget -= called_back;
  call.stand_in->heap().free_deferred();
  go_aside_again = ++call.part < call.plan->parts ? begin_next_part : nullptr;
  errno = saved_errno;
}

void begin_part(Thread& thread) {
  const int saved_errno = errno;
  go_aside_again = nullptr;
  call.share = {call.plan->ticks * call.plan->shares[call.part] / abi::Aside::kWhole};
  call.unspent -= call.share;
  call.is_concurrent = needs_stand_in(thread, call.share);
  call.budget = __drts_budget;
  call.stand_in->heap().take_back_freed();
  if (call.is_concurrent) {
    call.stand_in->start(thread, call.share, call.plan->site);
  }
  exec::running = nullptr;
  call.began = times_intervals() ? platform::real_now() : RealTime{};
  __drts_budget = -1;
  call.stand_in->heap().enter();
  come_back = end_part;
  errno = saved_errno;
}

// An exception or a longjmp may leave a call open until the task's next.
void close_call(Thread& thread) {
  if (const OpenCall ended = std::exchange(call, {}); ended.plan != nullptr) {
    const int saved_errno = errno;
    go_aside_again = nullptr;
    ended.stand_in->release();
    spend(thread, ended.unspent, ended.plan->site, {});
    errno = saved_errno;
  }
}

// While libc holds a lock, or in uncounted code, no other task may run.
bool can_step_aside() {
  return exec::is_counting() && exec::preemption.depth == 0;
}

// Not after a call that a callback makes.
void begin_next_part() {
  if (__drts_call_site == nullptr && can_step_aside()) {
    begin_part(*running_now());
  }
}

}  // namespace

DRTS_EXPORT void __drts_begin_aside(const abi::Aside* plan) {
  Thread* const thread = running();
  if (thread == nullptr) {
    return;
  }
  close_call(*thread);
  const int saved_errno = errno;
  StandIn* const stand_in = can_step_aside() ? StandIn::acquire() : nullptr;
  errno = saved_errno;
  if (stand_in == nullptr) {
    __drts_budget -= plan->ticks;
    return;
  }
  call.plan = plan;
  call.stand_in = stand_in;
  call.unspent = {plan->ticks};
  begin_part(*thread);
}

DRTS_EXPORT void __drts_end_aside() {
  if (Thread* const thread = running()) {
    close_call(*thread);
    take_interrupts_now(*thread);
  }
}

}  // namespace drts::posix::aside
