// POSIX timers.
#include <bit>

#include "platform/pool.h"
#include "posix/time/notification.h"
#include "posix/time/signal_timer.h"

namespace drts::posix {
namespace {

// A timer that sends no signal. With SIGEV_THREAD, a task of its own waits for each expiry, and
// starts the thread for the program's function.
struct QuietTimer {
  Countdown countdown;
  std::optional<ThreadNotice> notice;
  std::optional<Occasion> occasion;  // The last since it was set, unless it counts CPU time.
  int overruns = 0;
  bool is_deleted = false;
};

struct Timer : core::QueueNode {
  pid_t process = host::process_id;
  std::optional<SignalTimer> with_signal;
  QuietTimer quiet;

  const Countdown& countdown() const {
    return with_signal ? with_signal->countdown() : quiet.countdown;
  }
};

constinit platform::Pool<Timer> pool;
constinit core::TaskQueue timers;  // By id.
constinit uint32_t last_id = 0;

Timer* find(const Call& call, timer_t id) {
  call.require_task();
  auto* const timer = static_cast<Timer*>(timers.first_in(reinterpret_cast<uintptr_t>(id)));
  return timer != nullptr && timer->process == host::process_id ? timer : nullptr;
}

// Returns false once the timer is gone.
bool await_expiry(Timer& timer) {
  const Call call("SIGEV_THREAD");
  QuietTimer& quiet = timer.quiet;
  while (!quiet.is_deleted && !quiet.countdown.is_due(call.now())) {
    call.wait(&timer, "timer to expire", quiet.countdown.next(call.now()));
  }
  if (quiet.is_deleted) {
    pool.give_back(timer);
    return false;
  }
  Countdown& countdown = quiet.countdown;
  const VirtualTime first = countdown.next(call.now());
  quiet.overruns = to_overruns(countdown.take_expiries(call.now()));
  if (countdown.clock().counts_cpu_time()) {
    return true;
  }
  // A timer may be set to a time long past, and the expiries before it was set are no misses.
  if (!countdown.is_periodic()) {
    quiet.occasion = {std::max(first, call.thread().release), VirtualTime::infinite()};
  } else {
    const VirtualTime last = countdown.next(call.now()) - countdown.interval();
    quiet.occasion = {quiet.occasion ? first : last, countdown.interval()};
  }
  return true;
}

void* notify_of_expiries(void* argument) {
  sigset_t all{};
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);
  pthread_setname_np(pthread_self(), "timer");
  Timer& timer = *static_cast<Timer*>(argument);
  while (await_expiry(timer) && timer.quiet.notice) {
    timer.quiet.notice->deliver(timer.quiet.occasion);
  }
  return nullptr;
}

// Returns an error number.
int configure(Timer& timer, const Clock& clock, const sigevent& event) {
  timer.quiet.countdown = Countdown(clock);
  if (event.sigev_notify == SIGEV_THREAD) {
    timer.quiet.notice.emplace(event);
  }
  if (event.sigev_notify == SIGEV_THREAD || event.sigev_notify == SIGEV_NONE) {
    return 0;
  }
  const Thread* const target = event.sigev_notify == SIGEV_THREAD_ID
                                   ? host::threads.find_by_kernel_id(event._sigev_un._tid)
                                   : nullptr;
  if ((target == nullptr && event.sigev_notify != SIGEV_SIGNAL) || event.sigev_signo <= 0 ||
      event.sigev_signo >= NSIG) {
    return EINVAL;
  }
  siginfo_t info = host::signals::make_info(event.sigev_signo, SI_TIMER, event.sigev_value);
  info.si_timerid = static_cast<int>(last_id + 1);
  timer.with_signal.emplace(clock, info, target != nullptr ? target->id : SignalTimer::kAnyTask);
  return 0;
}

// Null, with errno set, if it fails.
Timer* create(clockid_t id, const sigevent* event, timer_t* result) {
  Call call("timer_create");
  call.require_task();
  const std::optional<Clock> clock = Clock::of(call, id);
  if (!clock || !can_wait_on(id)) {
    call.fail(clock ? ENOTSUP : EINVAL);
    return nullptr;
  }
  Timer* const timer = pool.make();
  if (timer == nullptr) {
    call.fail(EAGAIN);
    return nullptr;
  }
  sigevent by_default{};
  by_default.sigev_notify = SIGEV_SIGNAL;
  by_default.sigev_signo = SIGALRM;
  by_default.sigev_value.sival_int = static_cast<int>(last_id + 1);
  if (const int error = configure(*timer, *clock, event != nullptr ? *event : by_default)) {
    pool.give_back(*timer);
    call.fail(error);
    return nullptr;
  }
  timers.insert(*timer, {++last_id});
  *result = std::bit_cast<timer_t>(uintptr_t{last_id});
  return timer;
}

}  // namespace

DRTS_INTERCEPTOR int timer_create(clockid_t clock, sigevent* event, timer_t* result) noexcept {
  Timer* const timer = create(clock, event, result);
  if (timer == nullptr || !timer->quiet.notice) {
    return timer != nullptr ? 0 : -1;
  }
  const int error = timer->quiet.notice->start(notify_of_expiries, timer);
  if (error != 0) {
    timer->quiet.notice.reset();
    timer_delete(*result);
    errno = error;
  }
  return error == 0 ? 0 : -1;
}

DRTS_INTERCEPTOR int timer_delete(timer_t id) noexcept {
  Call call(__func__);
  Timer* const timer = find(call, id);
  if (timer == nullptr) {
    return call.fail(EINVAL);
  }
  timers.erase(*timer);
  if (timer->with_signal) {
    timer->with_signal->stop();
  }
  timer->quiet.is_deleted = true;
  if (timer->quiet.notice) {
    call.wake_one(timer);
  } else {
    pool.give_back(*timer);
  }
  return 0;
}

DRTS_INTERCEPTOR int timer_settime(timer_t id, int flags, const itimerspec* setting,
                                   itimerspec* old) noexcept {
  Call call(__func__);
  Timer* const timer = find(call, id);
  if (timer == nullptr || setting == nullptr) {
    return call.fail(EINVAL);
  }
  const itimerspec before = timer->countdown().get(call.now());
  const bool absolute = (flags & TIMER_ABSTIME) != 0;
  if (!(timer->with_signal ? timer->with_signal->set(call, absolute, *setting)
                           : timer->quiet.countdown.set(call.now(), absolute, *setting))) {
    return call.fail(EINVAL);
  }
  timer->quiet.occasion.reset();
  call.wake_one(timer);
  if (old != nullptr) {
    *old = before;
  }
  return 0;
}

DRTS_INTERCEPTOR int timer_gettime(timer_t id, itimerspec* setting) noexcept {
  Call call(__func__);
  const Timer* const timer = find(call, id);
  if (timer == nullptr) {
    return call.fail(EINVAL);
  }
  *setting = timer->countdown().get(call.now());
  return 0;
}

DRTS_INTERCEPTOR int timer_getoverrun(timer_t id) noexcept {
  Call call(__func__);
  const Timer* const timer = find(call, id);
  if (timer == nullptr) {
    return call.fail(EINVAL);
  }
  return timer->with_signal ? timer->with_signal->overruns() : timer->quiet.overruns;
}

}  // namespace drts::posix
