// timerfd. A timer sets no alarm in the scheduler. Its expiry is the time-out of each task that
// waits for it, so it counts as a release of that task, and does not interrupt tasks of higher
// priority.
#include <sys/timerfd.h>

#include "background/tasks.h"
#include "io/waiters.h"
#include "observers/incidents.h"
#include "observers/loop_deadlines.h"
#include "platform/pool.h"
#include "posix/fd/blocking.h"
#include "posix/fd/synthetic.h"
#include "posix/time/countdown.h"
#include "posix/time/time32.h"

namespace drts::posix {
namespace {

struct TimerFd : Synthetic {
  static constexpr auto kKind = Descriptor::Kind::kTimer;

  Countdown countdown;
  std::optional<uint32_t> last_reader;
};
constinit platform::Pool<TimerFd> pool;

void prepare_timer(Object& object, const Call& call, int fd, WaitPlan& plan) {
  auto& timer = static_cast<TimerFd&>(object);
  timer.set_readable(fd, timer.countdown.is_due(call.now()));
  if (!timer.is_readable) {
    plan.next_expiry = std::min(plan.next_expiry, timer.countdown.next(call.now()));
  }
}

int fail_for(Call& call, int fd) {
  return call.fail(DRTS_REAL(fcntl)(fd, F_GETFD) < 0 ? EBADF : EINVAL);
}

bool blocks(int fd) {
  return (DRTS_REAL(fcntl)(fd, F_GETFL) & O_NONBLOCK) == 0;
}

// As in a loop around clock_nanosleep, each expiry is the deadline of the job before it.
void end_job(const Call& call, const TimerFd& timer) {
  if (timer.countdown.is_periodic() && !call.thread().is_periodic() &&
      timer.last_reader == call.thread().id) {
    const VirtualTime expiry = timer.countdown.next(call.now());
    const VirtualTime interval = timer.countdown.interval();
    host::end_job(call.thread(),
                  host::loop_deadlines::deadline_of(call.thread(), expiry - interval, interval));
    if (expiry <= call.now()) {
      call.scheduler().sleep_until(expiry);
    }
  }
}

// Returns an error number.
int set_timer(const Call& call, int fd, TimerFd& timer, int flags, const itimerspec& setting,
              itimerspec* old) {
  const itimerspec before = timer.countdown.get(call.now());
  if ((flags & ~(TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET)) != 0 ||
      !timer.countdown.set(call.now(), (flags & TFD_TIMER_ABSTIME) != 0, setting)) {
    return EINVAL;
  }
  timer.set_readable(fd, false);
  timer.last_reader.reset();
  timer.notify_watchers();
  if (host::waiters::renew(known_descriptor(fd).channel) && call.is_background()) {
    host::background::note_sharing();
  }
  if (old != nullptr) {
    *old = before;
  }
  return 0;
}

}  // namespace

long read_timer(const Call& call, int fd, const iovec& buffer) {
  if (buffer.iov_len < sizeof(uint64_t)) {
    return -EINVAL;
  }
  // If it is readable, the task has polled it, and is in the next job.
  const bool was_polled = object_of<TimerFd>(fd)->is_readable;
  // An event loop may choose to wait for something else, and leave the timer until after that.
  const bool drives_loop =
      call.is_scheduled() &&
      (was_polled ? call.thread().release <= object_of<TimerFd>(fd)->countdown.next(call.now())
                  : blocks(fd));
  if (drives_loop && !was_polled) {
    end_job(call, *object_of<TimerFd>(fd));
  }
  return Waiter(call, fd, POLLIN).retry([&](const host::Input&) -> long {
    TimerFd* const timer = object_of<TimerFd>(fd);
    if (timer == nullptr) {
      return -EBADF;
    }
    const VirtualTime last_expiry = timer->countdown.next(call.now());
    const uint64_t expiries =
        drives_loop ? timer->countdown.take_expiries_in_loop(call.now(), call.thread())
                    : timer->countdown.take_expiries(call.now());
    if (expiries == 0) {
      return -EAGAIN;
    }
    // Real time may still be short of the expiry.
    if (call.is_scheduled()) {
      call.scheduler().wait(timer, last_expiry);
    }
    timer->set_readable(fd, false);
    timer->last_reader = call.thread().id;
    memcpy(buffer.iov_base, &expiries, sizeof expiries);
    if (call.is_scheduled()) {
      host::waiters::renew(known_descriptor(fd).channel);
    }
    return sizeof expiries;
  });
}

DRTS_INTERCEPTOR int timerfd_create(clockid_t id, int flags) noexcept {
  Call call(__func__);
  call.require_task();
  const std::optional<Clock> clock = Clock::of(call, id);
  if (!clock || clock->counts_cpu_time() || !can_wait_on(id) || id == CLOCK_TAI) {
    return call.fail(EINVAL);
  }
  TimerFd* const timer = pool.make();
  if (timer == nullptr) {
    return call.fail(ENOMEM);
  }
  timer->destroy = [](Object& object) { pool.give_back(static_cast<TimerFd&>(object)); };
  timer->prepare = prepare_timer;
  timer->countdown = Countdown(*clock);
  return call.finish(timer->open(Descriptor::Kind::kTimer, flags));
}

DRTS_INTERCEPTOR_OR_TWIN(timerfd_settime, __timerfd_settime64, int fd, int flags,
                         const itimerspec* setting, itimerspec* old) {
  Call call("timerfd_settime");
  call.require_task();
  TimerFd* const timer = object_of<TimerFd>(fd);
  if (timer == nullptr) {
    return fail_for(call, fd);
  }
  return call.finish_with(set_timer(call, fd, *timer, flags, *setting, old));
}

DRTS_INTERCEPTOR_OR_TWIN(timerfd_gettime, __timerfd_gettime64, int fd, itimerspec* setting) {
  Call call("timerfd_gettime");
  call.require_task();
  const TimerFd* const timer = object_of<TimerFd>(fd);
  if (timer == nullptr) {
    return fail_for(call, fd);
  }
  *setting = timer->countdown.get(call.now());
  return 0;
}

}  // namespace drts::posix
