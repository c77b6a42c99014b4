// Reader-writer locks. Whoever frees one hands it to the most urgent waiters, so that a task that
// locks it again and again starves no other. One that is shared between processes stays glibc's,
// and is tried until it is free.
//
// As in glibc, a reader may pass a waiting writer, since it may hold the lock already. A lock of
// the kind PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP lets only a more urgent reader pass.
#include <pthread.h>

#include "host/lock_trace.h"
#include "platform/real_function.h"
#include "platform/tsan.h"
#include "posix/retry.h"

namespace drts::posix {
namespace {

using trace::LockEvent;

constexpr const char* kKind = "reader-writer lock";

namespace tsan = platform::tsan;

enum class Access : uint8_t { kRead, kWrite };

// Lives in glibc's fields, beside the attributes that glibc has put there.
class Lock {
 public:
  Lock(const Call& call, pthread_rwlock_t* lock) : call_(call), data_(lock->__data) {}

  bool try_lock(Access access) {
    const Thread& thread = call_.thread();
    if (is_written() || (access == Access::kWrite ? data_.__readers != 0 : must_yield(thread))) {
      return false;
    }
    give(thread, access);
    return true;
  }

  int lock(Access access, VirtualTime time_out) {
    Thread& thread = call_.thread();
    if (is_written_by(thread)) {
      return EDEADLK;
    }
    while (!try_lock(access)) {
      host::trace_lock(LockEvent::kWait, &data_);
      thread.awaits = &data_;
      const bool in_time = call_.wait(queue(access), kKind, time_out);
      if (std::exchange(thread.awaits, nullptr) == nullptr) {
        break;
      }
      if (!in_time) {
        pass_on();  // Readers may have waited only for this writer.
        return ETIMEDOUT;
      }
    }
    return 0;
  }

  int unlock() {
    if (is_written_by(call_.thread())) {
      data_.__cur_writer = 0;
    } else if (data_.__readers != 0) {
      --data_.__readers;
    } else {
      return EPERM;
    }
    pass_on();
    return 0;
  }

 private:
  static int number_of(const Thread& thread) { return static_cast<int>(thread.id + 1); }
  bool is_written() const { return data_.__cur_writer != 0; }
  bool is_written_by(const Thread& thread) const { return data_.__cur_writer == number_of(thread); }

  const void* queue(Access access) const {
    return access == Access::kRead ? &data_.__readers : &data_.__writers;
  }
  const core::Task* first(Access access) const {
    return call_.is_task() ? host::scheduler.first_waiter(queue(access)) : nullptr;
  }

  bool must_yield(const core::Task& reader) const {
    if (data_.__flags != PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP) {
      return false;
    }
    const core::Task* const writer = first(Access::kWrite);
    return writer != nullptr && writer->priority >= reader.priority;
  }

  // Among equals, POSIX puts a real-time writer first, and glibc goes by the lock's kind.
  bool writer_is_next() const {
    const core::Task* const writer = first(Access::kWrite);
    const core::Task* const reader = first(Access::kRead);
    if (writer == nullptr || reader == nullptr) {
      return writer != nullptr;
    }
    if (writer->priority != reader->priority) {
      return writer->priority > reader->priority;
    }
    return data_.__flags != PTHREAD_RWLOCK_PREFER_READER_NP ||
           writer->policy.kind != core::Policy::Kind::kOrdinary;
  }

  void give(const Thread& thread, Access access) {
    if (access == Access::kRead) {
      ++data_.__readers;
    } else {
      data_.__cur_writer = number_of(thread);
    }
  }

  bool admit(Access access) {
    Thread* const thread = call_.wake_one(queue(access));
    if (thread != nullptr) {
      thread->awaits = nullptr;
      give(*thread, access);
    }
    return thread != nullptr;
  }

  void pass_on() {
    if (is_written() || !call_.is_task()) {
      return;
    }
    if (data_.__readers != 0 || !writer_is_next()) {
      for (const core::Task* reader = first(Access::kRead);
           (reader == nullptr || !must_yield(*reader)) && admit(Access::kRead);) {
        reader = first(Access::kRead);
      }
    }
    if (data_.__readers == 0) {
      admit(Access::kWrite);
    }
  }

  const Call& call_;
  decltype(pthread_rwlock_t::__data)& data_;
};

bool is_shared(const pthread_rwlock_t* lock) {
  return lock->__data.__shared != 0 && check_sharing(lock);
}

int try_in_libc(pthread_rwlock_t* lock, Access access) {
  return access == Access::kRead ? DRTS_REAL(pthread_rwlock_tryrdlock)(lock)
                                 : DRTS_REAL(pthread_rwlock_trywrlock)(lock);
}

int unlock_in_libc(const Call& call, pthread_rwlock_t* lock) {
  call.wake_all(lock);
  return DRTS_REAL(pthread_rwlock_unlock)(lock);
}

// Comes after each attempt to lock, and passes its result on.
int conclude(const pthread_rwlock_t* lock, Access access, bool may_give_up, int error) {
  if (error == 0) {
    host::trace_lock(LockEvent::kLock, lock);
    tsan::locked(lock,
                 (access == Access::kRead ? tsan::kShared : 0) | (may_give_up ? tsan::kTried : 0));
  }
  return error;
}

int try_lock(const Call& call, pthread_rwlock_t* lock, Access access) {
  call.use(lock);
  if (is_shared(lock)) {
    return conclude(lock, access, true, try_in_libc(lock, access));
  }
  return conclude(lock, access, true, Lock(call, lock).try_lock(access) ? 0 : EBUSY);
}

int lock(const Call& call, pthread_rwlock_t* lock, Access access, TimeOut time_out) {
  call.use(lock);
  if (!time_out) {
    return EINVAL;
  }
  const bool is_timed = time_out != kNoTimeOut;
  if (!is_shared(lock)) {
    return conclude(lock, access, is_timed, Lock(call, lock).lock(access, *time_out));
  }
  if (lock->__data.__cur_writer == call.thread().kernel_id) {
    return EDEADLK;
  }
  return conclude(lock, access, is_timed, retry(call, lock, kKind, true, time_out, [&] {
                    return try_in_libc(lock, access);
                  }));
}

}  // namespace

DRTS_INTERCEPTOR int pthread_rwlock_rdlock(pthread_rwlock_t* rwlock) noexcept {
  return lock(Call(__func__), rwlock, Access::kRead, kNoTimeOut);
}

DRTS_INTERCEPTOR int pthread_rwlock_timedrdlock(pthread_rwlock_t* rwlock,
                                                const timespec* time) noexcept {
  return lock(Call(__func__), rwlock, Access::kRead, time_out_at(CLOCK_REALTIME, time));
}

DRTS_INTERCEPTOR int pthread_rwlock_clockrdlock(pthread_rwlock_t* rwlock, clockid_t clock,
                                                const timespec* time) noexcept {
  return lock(Call(__func__), rwlock, Access::kRead, time_out_at(clock, time));
}

DRTS_INTERCEPTOR int pthread_rwlock_tryrdlock(pthread_rwlock_t* rwlock) noexcept {
  return try_lock(Call(__func__), rwlock, Access::kRead);
}

DRTS_INTERCEPTOR int pthread_rwlock_wrlock(pthread_rwlock_t* rwlock) noexcept {
  return lock(Call(__func__), rwlock, Access::kWrite, kNoTimeOut);
}

DRTS_INTERCEPTOR int pthread_rwlock_timedwrlock(pthread_rwlock_t* rwlock,
                                                const timespec* time) noexcept {
  return lock(Call(__func__), rwlock, Access::kWrite, time_out_at(CLOCK_REALTIME, time));
}

DRTS_INTERCEPTOR int pthread_rwlock_clockwrlock(pthread_rwlock_t* rwlock, clockid_t clock,
                                                const timespec* time) noexcept {
  return lock(Call(__func__), rwlock, Access::kWrite, time_out_at(clock, time));
}

DRTS_INTERCEPTOR int pthread_rwlock_trywrlock(pthread_rwlock_t* rwlock) noexcept {
  return try_lock(Call(__func__), rwlock, Access::kWrite);
}

DRTS_INTERCEPTOR int pthread_rwlock_unlock(pthread_rwlock_t* rwlock) noexcept {
  const Call call(__func__);
  const bool was_written = rwlock->__data.__cur_writer != 0;
  const int error = is_shared(rwlock) ? unlock_in_libc(call, rwlock) : Lock(call, rwlock).unlock();
  if (error == 0) {
    host::trace_lock(LockEvent::kUnlock, rwlock);
    tsan::unlocking(rwlock, was_written ? tsan::kExclusive : tsan::kShared);
  }
  return error;
}

}  // namespace drts::posix
