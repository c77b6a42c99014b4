// C11's threads.h. glibc builds it on pthreads, but by calls that no interceptor sees.
#include <pthread.h>
#include <threads.h>

#include <bit>

#include "posix/call.h"
#include "posix/time/time32.h"

namespace drts::posix {
namespace {

int status_of(int error) {
  switch (error) {
    case 0:
      return thrd_success;
    case EBUSY:
      return thrd_busy;
    case ENOMEM:
      return thrd_nomem;
    case ETIMEDOUT:
      return thrd_timedout;
    default:
      return thrd_error;
  }
}

static_assert(sizeof(mtx_t) == sizeof(pthread_mutex_t) && sizeof(cnd_t) == sizeof(pthread_cond_t) &&
              sizeof(once_flag) == sizeof(pthread_once_t));

pthread_mutex_t* as_posix(mtx_t* mutex) {
  return reinterpret_cast<pthread_mutex_t*>(mutex);
}

pthread_cond_t* as_posix(cnd_t* condition) {
  return reinterpret_cast<pthread_cond_t*>(condition);
}

}  // namespace

// Every supported ABI returns an int in the low bits of where it returns a pointer.
DRTS_INTERCEPTOR int thrd_create(thrd_t* thread, thrd_start_t routine, void* argument) {
  auto* const any = reinterpret_cast<void (*)()>(routine);
  return status_of(
      pthread_create(thread, nullptr, reinterpret_cast<void* (*)(void*)>(any), argument));
}

DRTS_INTERCEPTOR void thrd_exit(int result) {
  pthread_exit(std::bit_cast<void*>(intptr_t{result}));
}

DRTS_INTERCEPTOR int thrd_join(thrd_t thread, int* result) {
  void* value = nullptr;
  const int error = pthread_join(thread, &value);
  if (error == 0 && result != nullptr) {
    *result = static_cast<int>(std::bit_cast<intptr_t>(value));
  }
  return status_of(error);
}

DRTS_INTERCEPTOR int thrd_detach(thrd_t thread) {
  return status_of(pthread_detach(thread));
}

DRTS_INTERCEPTOR int mtx_init(mtx_t* mutex, int type) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  if ((type & mtx_recursive) != 0) {
    pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
  }
  return status_of(pthread_mutex_init(as_posix(mutex), &attributes));
}

DRTS_INTERCEPTOR void mtx_destroy(mtx_t* mutex) {
  pthread_mutex_destroy(as_posix(mutex));
}

DRTS_INTERCEPTOR int mtx_lock(mtx_t* mutex) {
  return status_of(pthread_mutex_lock(as_posix(mutex)));
}

DRTS_INTERCEPTOR int mtx_trylock(mtx_t* mutex) {
  return status_of(pthread_mutex_trylock(as_posix(mutex)));
}

DRTS_INTERCEPTOR int mtx_timedlock(mtx_t* mutex, const timespec* time) {
  return status_of(pthread_mutex_timedlock(as_posix(mutex), time));
}

DRTS_INTERCEPTOR int mtx_unlock(mtx_t* mutex) {
  return status_of(pthread_mutex_unlock(as_posix(mutex)));
}

DRTS_INTERCEPTOR void cnd_destroy(cnd_t* condition) {
  pthread_cond_destroy(as_posix(condition));
}

DRTS_INTERCEPTOR int cnd_wait(cnd_t* condition, mtx_t* mutex) {
  return status_of(pthread_cond_wait(as_posix(condition), as_posix(mutex)));
}

DRTS_INTERCEPTOR int cnd_timedwait(cnd_t* condition, mtx_t* mutex, const timespec* time) {
  return status_of(pthread_cond_timedwait(as_posix(condition), as_posix(mutex), time));
}

DRTS_INTERCEPTOR int cnd_signal(cnd_t* condition) {
  return status_of(pthread_cond_signal(as_posix(condition)));
}

DRTS_INTERCEPTOR int cnd_broadcast(cnd_t* condition) {
  return status_of(pthread_cond_broadcast(as_posix(condition)));
}

DRTS_INTERCEPTOR void call_once(once_flag* flag, void (*initialize)()) {
  pthread_once(reinterpret_cast<pthread_once_t*>(flag), initialize);
}

DRTS_INTERCEPTOR int tss_create(tss_t* key, tss_dtor_t destructor) {
  return status_of(pthread_key_create(key, destructor));
}

#if __TIMESIZE == 32
// The plain symbols, of which those above are the time64 twins. See time32.cpp.
DRTS_INTERCEPTOR_AS(int, mtx_timedlock, mtx_t* mutex, const Timespec32* time) {
  return mtx_timedlock(mutex, Widened(time).get());
}

DRTS_INTERCEPTOR_AS(int, cnd_timedwait, cnd_t* condition, mtx_t* mutex, const Timespec32* time) {
  return cnd_timedwait(condition, mutex, Widened(time).get());
}
#endif

}  // namespace drts::posix
