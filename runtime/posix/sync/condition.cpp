// Condition variables. glibc initializes them, and the scheduler holds their waiters.
//
// A waiter leaves the scheduler's queue while it runs a signal handler, and must neither miss a
// signal then nor return for nothing. So a wait lasts until its thread's `awaits` is cleared. After
// that the waiter leaves the condition variable alone, since it may have been destroyed.
#include "observers/loop_deadlines.h"
#include "platform/libc_mark.h"
#include "platform/real_function.h"
#include "posix/libc_probes.h"
#include "posix/sync/misuse.h"
#include "posix/sync/mutex.h"
#include "posix/sync/retry.h"

namespace drts::posix {
namespace {

using platform::LibcMark;

constinit LibcMark shared_mark;
constinit LibcMark monotonic_mark;
constinit size_t waiters_word = 0;

bool is_shared(const pthread_cond_t* condition) {
  return shared_mark.is_in(condition) && check_sharing(condition);
}

clockid_t clock_of(const pthread_cond_t* condition) {
  return monotonic_mark.is_in(condition) ? CLOCK_MONOTONIC : CLOCK_REALTIME;
}

// How many threads wait for a condition variable that is not shared. The count is kept in a word
// that only glibc's own waits would use.
uint32_t& waiters_of(pthread_cond_t* condition) {
  return reinterpret_cast<uint32_t*>(condition)[waiters_word];
}

// In a condition variable that is not shared, the words that drts does not use are all 0.
constexpr size_t kWords = sizeof(pthread_cond_t) / sizeof(uint32_t);
constexpr uint32_t kDestroyed = 0xdead'c0de;

template <typename Visit>
void for_each_spare_word(pthread_cond_t* condition, Visit visit) {
  for (size_t i = 0; i < kWords; ++i) {
    if (i != waiters_word && i != shared_mark.word() && i != monotonic_mark.word()) {
      visit(reinterpret_cast<uint32_t*>(condition)[i]);
    }
  }
}

void use(const Call& call, pthread_cond_t* condition) {
  call.use(condition);
  if (checks_locks(call)) [[unlikely]] {
    uint32_t bits = 0;
    for_each_spare_word(condition, [&](uint32_t word) { bits |= word; });
    if (bits != 0 && !is_shared(condition)) {
      end_in_misuse(call, "condition variable", bits == kDestroyed);
    }
  }
}

pthread_cond_t make_in_libc(int sharing, clockid_t clock) {
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
  pthread_condattr_setpshared(&attributes, sharing);
  pthread_condattr_setclock(&attributes, clock);
  pthread_cond_t condition{};
  DRTS_REAL(pthread_cond_init)(&condition, &attributes);
  return condition;
}

// Returns false if the wait had been ended already.
bool end_wait(Thread& thread, pthread_cond_t* condition) {
  if (sync_state_of(thread).awaits != condition) {
    return false;
  }
  sync_state_of(thread).awaits = nullptr;
  --waiters_of(condition);
  return true;
}

bool wake_one(const Call& call, pthread_cond_t* condition) {
  Thread* const thread = call.wake_one(condition);
  if (thread != nullptr) {
    end_wait(*thread, condition);
  }
  return thread != nullptr;
}

void end_unqueued_waits(pthread_cond_t* condition) {
  if (waiters_of(condition) != 0) {
    host::threads.for_each([&](Thread& thread) { end_wait(thread, condition); });
  }
}

struct Wait {
  const char* name;
  const abi::Site* site;
  pthread_cond_t* condition;
  pthread_mutex_t* mutex;
};

// A thread that is cancelled takes no signal with it, and holds the mutex in its clean-up handlers.
void cancel(void* argument) {
  const auto [name, site, condition, mutex] = *static_cast<const Wait*>(argument);
  __drts_call_site = site;
  const Call call(name);
  __drts_call_site = nullptr;
  if (!end_wait(call.thread(), condition)) {
    wake_one(call, condition);
  }
  take_back_mutex(call, mutex);
}

// Returns false at the time-out.
bool await_signal(const Call& call, pthread_cond_t* condition, VirtualTime time_out) {
  constexpr const char* kKind = "condition variable";
  if (is_shared(condition)) {
    // To look again is a spurious wake-up, which POSIX allows.
    return wait_or_look_again(call, condition, kKind, true, time_out);
  }
  Thread& thread = call.thread();
  if (!time_out.is_infinite() && call.is_scheduled()) {
    host::loop_deadlines::before_wait_until(thread, time_out);
  }
  sync_state_of(thread).awaits = condition;
  ++waiters_of(condition);
  while (sync_state_of(thread).awaits != nullptr) {
    if (!call.wait(condition, kKind, time_out)) {
      end_wait(thread, condition);
      return false;
    }
  }
  return true;
}

int wait(const char* name, pthread_cond_t* condition, pthread_mutex_t* mutex, TimeOut time_out) {
  const Call call(name, Call::kCancellationPoint);
  if (!time_out) {
    return EINVAL;
  }
  use(call, condition);
  if (const int error = lend_mutex(call, mutex)) {
    return error;
  }
  Wait state{name, __drts_call_site, condition, mutex};
  call.on_cancellation(cancel, &state);
  const bool signalled = await_signal(call, condition, *time_out);
  if (const int error = take_back_mutex(call, mutex)) {
    return error;
  }
  return signalled ? 0 : ETIMEDOUT;
}

}  // namespace

bool probe_conditions() {
  pthread_cond_t plain = make_in_libc(PTHREAD_PROCESS_PRIVATE, CLOCK_REALTIME);
  shared_mark = LibcMark::between(plain, make_in_libc(PTHREAD_PROCESS_SHARED, CLOCK_REALTIME));
  monotonic_mark = LibcMark::between(plain, make_in_libc(PTHREAD_PROCESS_PRIVATE, CLOCK_MONOTONIC));
  while (waiters_word == shared_mark.word() || waiters_word == monotonic_mark.word()) {
    ++waiters_word;
  }
  const pthread_cond_t both = make_in_libc(PTHREAD_PROCESS_SHARED, CLOCK_MONOTONIC);
  const pthread_cond_t preset = PTHREAD_COND_INITIALIZER;
  return shared_mark.is_in(&both) && monotonic_mark.is_in(&both) && !shared_mark.is_in(&preset) &&
         !monotonic_mark.is_in(&preset) && waiters_of(&plain) == 0;
}

DRTS_INTERCEPTOR int pthread_cond_wait(pthread_cond_t* condition, pthread_mutex_t* mutex) {
  return wait(__func__, condition, mutex, kNoTimeOut);
}

DRTS_INTERCEPTOR int pthread_cond_timedwait(pthread_cond_t* condition, pthread_mutex_t* mutex,
                                            const timespec* time) {
  return wait(__func__, condition, mutex, time_out_at(clock_of(condition), time));
}

DRTS_INTERCEPTOR int pthread_cond_clockwait(pthread_cond_t* condition, pthread_mutex_t* mutex,
                                            clockid_t clock, const timespec* time) {
  return wait(__func__, condition, mutex, time_out_at(clock, time));
}

DRTS_INTERCEPTOR int pthread_cond_signal(pthread_cond_t* condition) noexcept {
  const Call call(__func__);
  use(call, condition);
  if (wake_one(call, condition)) {
    return 0;
  }
  if (is_shared(condition)) {
    return DRTS_REAL(pthread_cond_signal)(condition);
  }
  end_unqueued_waits(condition);
  return 0;
}

DRTS_INTERCEPTOR int pthread_cond_broadcast(pthread_cond_t* condition) noexcept {
  const Call call(__func__);
  use(call, condition);
  while (wake_one(call, condition)) {
  }
  if (is_shared(condition)) {
    return DRTS_REAL(pthread_cond_broadcast)(condition);
  }
  end_unqueued_waits(condition);
  return 0;
}

DRTS_INTERCEPTOR int pthread_cond_destroy(pthread_cond_t* condition) noexcept {
  const Call call(__func__);
  if (!call.is_task()) {
    return 0;
  }
  call.use(condition);
  call.renew(condition);
  if (call.scheduler().has_waiter(condition)) {
    return EBUSY;
  }
  if (is_shared(condition)) {
    return DRTS_REAL(pthread_cond_destroy)(condition);
  }
  end_unqueued_waits(condition);
  if (checks_locks(call)) {
    for_each_spare_word(condition, [](uint32_t& word) { word = kDestroyed; });
  }
  return 0;
}

}  // namespace drts::posix
