#include "posix/time/signal_timer.h"

#include <climits>

#include "background/tasks.h"
#include "host/input_mode.h"

namespace drts::posix {
namespace {

// A task that blocks the signal has asked for it, through sigwait or a signalfd. Otherwise the
// signal has either ended a `pause`, or only interrupted other work.
bool drives_loop(const Thread& taker, int signal, VirtualTime expiry) {
  if (&taker != host::self || taker.state != core::Task::State::kReady || !taker.in_job) {
    return false;
  }
  return host::signals::state_of(taker).blocked.has(signal) ||
         (taker.release >= expiry && taker.waits_for != nullptr &&
          std::string_view(taker.waits_for) == "signal");
}

}  // namespace

int to_overruns(uint64_t expiries) {
  return static_cast<int>(std::clamp<uint64_t>(expiries, 1, uint64_t{INT_MAX} + 1) - 1);
}

SignalTimer::SignalTimer(const Clock& clock, const siginfo_t& info, uint32_t task)
    : Alarm(ring, clock.counts_cpu_time()),
      Source{on_taken},
      countdown_(clock),
      info_(info),
      task_(task) {}

bool SignalTimer::set(const Call& call, bool absolute, const itimerspec& setting) {
  if (!countdown_.set(call.now(), absolute, setting)) {
    return false;
  }
  if (call.is_background()) {
    host::background::entangle("a background task set a timer", __drts_call_site);
  }
  stop();
  if (countdown_.is_due(call.now())) {
    ring(*this, call.now());
  } else {
    call.scheduler().set_alarm(*this, countdown_.next(call.now()));
  }
  return true;
}

void SignalTimer::stop() {
  host::scheduler.cancel_alarm(*this);
  host::signals::withdraw(*this, info_.si_code != SI_TIMER);
}

void SignalTimer::ring(Alarm& alarm, VirtualTime now) {
  auto& timer = static_cast<SignalTimer&>(alarm);
  Thread* const target = host::threads.find_by_id(timer.task_);
  if (timer.is_inherited() ||
      (timer.task_ != kAnyTask && (target == nullptr || target->has_ended()))) {
    return;
  }
  // As in Linux, the task that has used the CPU time up takes the signal if it can. The runs of
  // version 1 recordings gave it to main.
  Thread& user = host::thread_of(host::scheduler.current());
  const bool is_for_user = host::inputs_have_version(3) && target == nullptr &&
                           timer.countdown_.clock().counts_cpu_time() &&
                           user.state != core::Task::State::kExited &&
                           !host::signals::state_of(user).blocked.has(timer.info_.si_signo);
  if (!timer.countdown_.is_due(now)) {
    host::scheduler.set_alarm(timer, timer.countdown_.next(now));
  } else if (host::signals::send(timer.info_, is_for_user ? &user : target, &timer) !=
             host::signals::Sent::kQueued) {
    // Nobody wants its signal, so a short interval must not take all the time.
    timer.countdown_.take_expiries(now + VirtualTime{kNsPerMs});
    host::scheduler.set_alarm(timer, timer.countdown_.next(now));
  }
}

void SignalTimer::on_taken(Source& source, siginfo_t& info) {
  auto& timer = static_cast<SignalTimer&>(source);
  const VirtualTime now = host::scheduler.now();
  Countdown& countdown = timer.countdown_;
  Thread& taker = host::thread_of(host::scheduler.current());
  timer.overruns_ = to_overruns(drives_loop(taker, info.si_signo, countdown.next(now))
                                    ? countdown.take_expiries_in_loop(now, taker)
                                    : countdown.take_expiries(now));
  host::scheduler.set_alarm(timer, countdown.next(now));
  if (info.si_code == SI_TIMER) {
    info.si_overrun = timer.overruns_;
  }
}

}  // namespace drts::posix
