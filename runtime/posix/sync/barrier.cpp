// Barriers. glibc initializes them, and they count as glibc's do, so that a process that runs
// without drts can share one.
#include <linux/futex.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <climits>

#include "platform/real_function.h"
#include "platform/tsan.h"
#include "posix/libc_probes.h"
#include "posix/sync/retry.h"

namespace drts::posix {
namespace {

using Counter = std::atomic<uint32_t>;

struct Barrier {
  Counter arrived;
  Counter released;  // Those of the rounds that are complete.
  uint32_t count;
  int shared;
  Counter left;

  // When so many have left, the counters start again. Later arrivals wait for that.
  uint32_t last_arrival() const { return INT_MAX - INT_MAX % count; }
};
static_assert(sizeof(Barrier) <= sizeof(pthread_barrier_t));

class BarrierCall {
 public:
  BarrierCall(const Call& call, pthread_barrier_t* barrier)
      : call_(call),
        barrier_(*reinterpret_cast<Barrier*>(barrier)),
        is_shared_(barrier_.shared != 0 && check_sharing(barrier)) {}

  // Returns whether the caller was the last of its round.
  bool wait() const {
    const uint32_t last = barrier_.last_arrival();
    uint32_t place = 0;
    while ((place = ++barrier_.arrived) > last) {
      wait_until(barrier_.arrived, [&] { return barrier_.arrived <= last; });
    }
    // A task that is already at the next round must not seem to have come before this one ended.
    const void* const round =
        (place - 1) / barrier_.count % 2 == 0 ? &barrier_.arrived : &barrier_.left;
    platform::tsan::release(round);
    const bool is_last = place % barrier_.count == 0;
    if (is_last) {
      uint32_t released = barrier_.released;
      while (released < place && !barrier_.released.compare_exchange_weak(released, place)) {
      }
      announce(barrier_.released);
    }
    wait_until(barrier_.released, [&] { return barrier_.released >= place; });
    platform::tsan::acquire(round);
    if (++barrier_.left == last) {
      barrier_.released = 0;
      barrier_.left = 0;
      barrier_.arrived = 0;
      announce(barrier_.arrived);
    }
    call_.wake_all(&barrier_.left);
    return is_last;
  }

  // The tasks of the last round still read the barrier on their way out.
  int destroy() const {
    if (barrier_.arrived != barrier_.released) {
      return EBUSY;
    }
    wait_until(barrier_.left, [&] { return barrier_.left == barrier_.arrived; });
    return 0;
  }

 private:
  template <typename Condition>
  void wait_until(const Counter& counter, Condition holds) const {
    retry(call_, &counter, "barrier", is_shared_, kNoTimeOut, [&] { return holds() ? 0 : EBUSY; });
  }

  void announce(Counter& counter) const {
    call_.wake_all(&counter);
    if (is_shared_) {
      DRTS_REAL(syscall)(SYS_futex, &counter, FUTEX_WAKE, INT_MAX);
    }
  }

  const Call& call_;
  Barrier& barrier_;
  bool is_shared_;
};

}  // namespace

bool probe_barriers() {
  pthread_barrier_t handle{};
  const Barrier& barrier = *reinterpret_cast<Barrier*>(&handle);
  const auto has_met = [&](uint32_t threads) {
    return barrier.arrived == threads && barrier.released == threads && barrier.left == threads;
  };
  pthread_barrierattr_t shared;
  pthread_barrierattr_init(&shared);
  pthread_barrierattr_setpshared(&shared, PTHREAD_PROCESS_SHARED);
  if (DRTS_REAL(pthread_barrier_init)(&handle, &shared, 3) != 0 || barrier.count != 3 ||
      barrier.shared == 0 || !has_met(0) ||
      DRTS_REAL(pthread_barrier_init)(&handle, nullptr, 1) != 0 || barrier.shared != 0) {
    return false;
  }
  DRTS_REAL(pthread_barrier_wait)(&handle);
  return has_met(1);
}

DRTS_INTERCEPTOR int pthread_barrier_init(pthread_barrier_t* barrier,
                                          const pthread_barrierattr_t* attributes,
                                          unsigned count) noexcept {
  const Call call(__func__);
  call.renew(barrier);
  return DRTS_REAL(pthread_barrier_init)(barrier, attributes, count);
}

DRTS_INTERCEPTOR int pthread_barrier_destroy(pthread_barrier_t* barrier) noexcept {
  const Call call(__func__);
  return BarrierCall(call, barrier).destroy();
}

DRTS_INTERCEPTOR int pthread_barrier_wait(pthread_barrier_t* barrier) noexcept {
  const Call call(__func__);
  call.use(barrier);
  return BarrierCall(call, barrier).wait() ? PTHREAD_BARRIER_SERIAL_THREAD : 0;
}

}  // namespace drts::posix
