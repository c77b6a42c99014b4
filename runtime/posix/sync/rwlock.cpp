// Reader-writer locks. Whoever frees one hands it to the most urgent waiters, so that a task that
// locks it again and again starves no other. One that is shared between processes stays glibc's,
// and is tried until it is free.
//
// As in glibc, a reader may pass a waiting writer, since it may hold the lock already. A lock of
// the kind PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP lets only a more urgent reader pass.
#include <pthread.h>

#include "observers/lock_trace.h"
#include "platform/libc_mark.h"
#include "platform/real_function.h"
#include "platform/tsan.h"
#include "posix/libc_probes.h"
#include "posix/sync/retry.h"

namespace drts::posix {
namespace {

using trace::LockEvent;

constexpr const char* kKind = "reader-writer lock";

namespace tsan = platform::tsan;

enum class Access : uint8_t { kRead, kWrite };

using platform::LibcMark;

constinit LibcMark shared_mark;
constinit LibcMark prefers_writer_mark;
constinit LibcMark nonrecursive_mark;

// Lives at the start of the object, before the attributes that glibc has put there.
struct State {
  uint32_t readers;
  uint32_t writer;  // Its id plus one, or 0.
};

class Lock {
 public:
  Lock(const Call& call, pthread_rwlock_t* lock)
      : call_(call), state_(*reinterpret_cast<State*>(lock)) {}

  bool try_lock(Access access) {
    const Thread& thread = call_.thread();
    if (is_written() || (access == Access::kWrite ? state_.readers != 0 : must_yield(thread))) {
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
      host::trace_lock(LockEvent::kWait, &state_);
      sync_state_of(thread).awaits = &state_;
      const bool in_time = call_.wait(queue(access), kKind, time_out);
      if (std::exchange(sync_state_of(thread).awaits, nullptr) == nullptr) {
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
      state_.writer = 0;
    } else if (state_.readers != 0) {
      --state_.readers;
    } else {
      return EPERM;
    }
    pass_on();
    return 0;
  }

  bool is_written() const { return state_.writer != 0; }

 private:
  static uint32_t number_of(const Thread& thread) { return thread.id + 1; }
  bool is_written_by(const Thread& thread) const { return state_.writer == number_of(thread); }

  const void* queue(Access access) const {
    return access == Access::kRead ? &state_.readers : &state_.writer;
  }
  const core::Task* first(Access access) const {
    return call_.is_task() ? host::scheduler.first_waiter(queue(access)) : nullptr;
  }

  bool must_yield(const core::Task& reader) const {
    if (!nonrecursive_mark.is_in(&state_)) {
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
    return prefers_writer_mark.is_in(&state_) || nonrecursive_mark.is_in(&state_) ||
           writer->policy.kind != core::Policy::Kind::kOrdinary;
  }

  void give(const Thread& thread, Access access) {
    if (access == Access::kRead) {
      ++state_.readers;
    } else {
      state_.writer = number_of(thread);
    }
  }

  bool admit(Access access) {
    Thread* const thread = call_.wake_one(queue(access));
    if (thread != nullptr) {
      sync_state_of(*thread).awaits = nullptr;
      give(*thread, access);
    }
    return thread != nullptr;
  }

  void pass_on() {
    if (is_written() || !call_.is_task()) {
      return;
    }
    if (state_.readers != 0 || !writer_is_next()) {
      for (const core::Task* reader = first(Access::kRead);
           (reader == nullptr || !must_yield(*reader)) && admit(Access::kRead);) {
        reader = first(Access::kRead);
      }
    }
    if (state_.readers == 0) {
      admit(Access::kWrite);
    }
  }

  const Call& call_;
  State& state_;
};

bool is_shared(const pthread_rwlock_t* lock) {
  return shared_mark.is_in(lock) && check_sharing(lock);
}

int try_in_libc(pthread_rwlock_t* lock, Access access) {
  return access == Access::kRead ? DRTS_REAL(pthread_rwlock_tryrdlock)(lock)
                                 : DRTS_REAL(pthread_rwlock_trywrlock)(lock);
}

// Unlike a try, this tells the writer that it holds the lock, with EDEADLK.
int lock_in_libc_at_once(pthread_rwlock_t* lock, Access access) {
  const timespec past{};
  const int error = access == Access::kRead ? DRTS_REAL(pthread_rwlock_timedrdlock)(lock, &past)
                                            : DRTS_REAL(pthread_rwlock_timedwrlock)(lock, &past);
  return error == ETIMEDOUT ? EBUSY : error;
}

bool caller_writes_in_libc(pthread_rwlock_t* lock) {
  const int error = lock_in_libc_at_once(lock, Access::kRead);
  if (error == 0) {
    DRTS_REAL(pthread_rwlock_unlock)(lock);
  }
  return error == EDEADLK;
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
  bool has_tried = false;
  return conclude(lock, access, is_timed, retry(call, lock, kKind, true, time_out, [&] {
                    return std::exchange(has_tried, true) ? try_in_libc(lock, access)
                                                          : lock_in_libc_at_once(lock, access);
                  }));
}

pthread_rwlock_t make_in_libc(int sharing, int kind) {
  pthread_rwlockattr_t attributes;
  pthread_rwlockattr_init(&attributes);
  pthread_rwlockattr_setpshared(&attributes, sharing);
  pthread_rwlockattr_setkind_np(&attributes, kind);
  pthread_rwlock_t lock{};
  DRTS_REAL(pthread_rwlock_init)(&lock, &attributes);
  return lock;
}

}  // namespace

bool probe_rwlocks() {
  const pthread_rwlock_t plain = make_in_libc(PTHREAD_PROCESS_PRIVATE, PTHREAD_RWLOCK_DEFAULT_NP);
  const auto learn = [&](LibcMark& mark, int sharing, int kind) {
    mark = LibcMark::between(plain, make_in_libc(sharing, kind));
    const pthread_rwlock_t preset = PTHREAD_RWLOCK_INITIALIZER;
    return mark.is_known() && mark.word() * sizeof(uint32_t) >= sizeof(State) &&
           !mark.is_in(&preset);
  };
  const State& state = *reinterpret_cast<const State*>(&plain);
  const pthread_rwlock_t nonrecursive = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
  return state.readers == 0 && state.writer == 0 &&
         learn(shared_mark, PTHREAD_PROCESS_SHARED, PTHREAD_RWLOCK_DEFAULT_NP) &&
         learn(prefers_writer_mark, PTHREAD_PROCESS_PRIVATE, PTHREAD_RWLOCK_PREFER_WRITER_NP) &&
         learn(nonrecursive_mark, PTHREAD_PROCESS_PRIVATE,
               PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP) &&
         nonrecursive_mark.is_in(&nonrecursive);
}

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
  const bool shared = is_shared(rwlock);
  const bool was_written = tsan::is_present() && (shared ? caller_writes_in_libc(rwlock)
                                                         : Lock(call, rwlock).is_written());
  const int error = shared ? unlock_in_libc(call, rwlock) : Lock(call, rwlock).unlock();
  if (error == 0) {
    host::trace_lock(LockEvent::kUnlock, rwlock);
    tsan::unlocking(rwlock, was_written ? tsan::kExclusive : tsan::kShared);
  }
  return error;
}

}  // namespace drts::posix
