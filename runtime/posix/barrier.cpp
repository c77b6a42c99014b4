// Barriers.
#include <pthread.h>

#include "host/ending.h"
#include "posix/clocks.h"

namespace drts::posix {
namespace {

struct Barrier {
  unsigned count;
  unsigned arrived;
};
static_assert(sizeof(Barrier) <= sizeof(pthread_barrier_t));

Barrier& state_of(pthread_barrier_t* barrier) {
  return *reinterpret_cast<Barrier*>(barrier);
}

}  // namespace

DRTS_INTERCEPTOR int pthread_barrier_init(pthread_barrier_t* barrier,
                                          const pthread_barrierattr_t* attributes,
                                          unsigned count) noexcept {
  const Call call(__func__);
  int sharing = PTHREAD_PROCESS_PRIVATE;
  if (attributes != nullptr) {
    pthread_barrierattr_getpshared(attributes, &sharing);
  }
  if (sharing == PTHREAD_PROCESS_SHARED) {
    host::end_unsupported(__func__, "for a barrier that is shared between processes");
  }
  if (count == 0) {
    return EINVAL;
  }
  call.renew(barrier);
  state_of(barrier) = {count, 0};
  return 0;
}

DRTS_INTERCEPTOR int pthread_barrier_destroy(pthread_barrier_t* barrier) noexcept {
  const Call call(__func__);
  return state_of(barrier).arrived == 0 ? 0 : EBUSY;
}

DRTS_INTERCEPTOR int pthread_barrier_wait(pthread_barrier_t* barrier) noexcept {
  const Call call(__func__);
  call.use(barrier);
  Barrier& state = state_of(barrier);
  if (++state.arrived < state.count) {
    call.wait(barrier, "barrier");
    return 0;
  }
  state.arrived = 0;
  call.wake_all(barrier);
  return PTHREAD_BARRIER_SERIAL_THREAD;
}

}  // namespace drts::posix
