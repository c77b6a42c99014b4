#include "posix/sync/futex.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <bit>
#include <climits>

#include "background/tasks.h"
#include "platform/real_function.h"
#include "posix/sync/futex_lock.h"
#include "posix/sync/retry.h"
#include "posix/time/time32.h"

namespace drts::posix {
namespace {

using Arguments = std::array<long, 6>;
using platform::FutexWord;

constexpr const char* kKind = "futex";

// The system call that takes a 64-bit time_t.
#if __TIMESIZE == 32
constexpr long kFutex64 = SYS_futex_time64;
#else
constexpr long kFutex64 = SYS_futex;
#endif

long pass_on(long number, const Arguments& a) {
  return DRTS_REAL(syscall)(number, a[0], a[1], a[2], a[3], a[4], a[5]);
}

struct Request {
  long number;
  const Arguments& arguments;

  FutexWord* word() const { return std::bit_cast<FutexWord*>(arguments[0]); }
  bool has(int flag) const { return (arguments[1] & flag) != 0; }
  int command() const { return static_cast<int>(arguments[1]) & FUTEX_CMD_MASK; }
  uint32_t value() const { return static_cast<uint32_t>(arguments[2]); }
  int count() const { return static_cast<int>(arguments[2]); }
  int second_count() const { return static_cast<int>(arguments[3]); }
  FutexWord* second_word() const { return std::bit_cast<FutexWord*>(arguments[4]); }
  uint32_t third_value() const { return static_cast<uint32_t>(arguments[5]); }

  bool is(std::initializer_list<int> commands) const {
    return std::ranges::count(commands, command()) != 0;
  }
  uint32_t bits() const {
    return is({FUTEX_WAIT_BITSET, FUTEX_WAKE_BITSET}) ? third_value() : FUTEX_BITSET_MATCH_ANY;
  }
  bool is_shared(const FutexWord* which) const {
    return !has(FUTEX_PRIVATE_FLAG) && is_in_shared_mapping(which);
  }
};

int check_address(const FutexWord* word) {
  if (reinterpret_cast<uintptr_t>(word) % sizeof *word != 0) {
    return EINVAL;
  }
  return word == nullptr ? EFAULT : 0;
}

int check(const Request& request) {
  if (request.has(FUTEX_CLOCK_REALTIME) &&
      !request.is({FUTEX_WAIT_BITSET, FUTEX_WAIT_REQUEUE_PI, FUTEX_LOCK_PI2})) {
    return ENOSYS;
  }
  if (request.bits() == 0) {
    return EINVAL;
  }
  const int error = check_address(request.word());
  const bool has_two = request.is({FUTEX_REQUEUE, FUTEX_CMP_REQUEUE, FUTEX_WAKE_OP,
                                   FUTEX_WAIT_REQUEUE_PI, FUTEX_CMP_REQUEUE_PI});
  return error == 0 && has_two ? check_address(request.second_word()) : error;
}

TimeOut time_out_of(const Call& call, const Request& request, const timespec* time) {
  if (time == nullptr) {
    return kNoTimeOut;
  }
  if (!is_duration(*time)) {
    return std::nullopt;
  }
  if (request.command() == FUTEX_WAIT) {
    return time_out_after(call, time);
  }
  const bool is_realtime = request.has(FUTEX_CLOCK_REALTIME) || request.command() == FUTEX_LOCK_PI;
  return time_out_at(is_realtime ? CLOCK_REALTIME : CLOCK_MONOTONIC, time);
}

TimeOut time_out_of(const Call& call, const Request& request) {
  const long time = request.arguments[3];
  return request.number == kFutex64
             ? time_out_of(call, request, std::bit_cast<const timespec*>(time))
             : time_out_of(call, request, Widened(std::bit_cast<const Timespec32*>(time)).get());
}

// Returns an error number. Another process's wake-up is known only by the word's new value.
int wait(const Call& call, const Request& request, VirtualTime time_out) {
  const FutexWord& word = *request.word();
  const bool shared = request.is_shared(&word);
  if (shared) {
    note_shared_object();
  }
  if (word != request.value()) {
    return EAGAIN;
  }
  Thread& thread = call.thread();
  do {
    // A signal handler may wait on a futex while its thread does.
    const uint32_t outer_bits = std::exchange(sync_state_of(thread).futex_bits, request.bits());
    const bool in_time = wait_or_look_again(call, &word, kKind, shared, time_out);
    if (std::exchange(sync_state_of(thread).futex_bits, outer_bits) == 0) {
      return 0;
    }
    if (!in_time) {
      return ETIMEDOUT;
    }
    if (is_interrupted(call, time_out) && request.command() != FUTEX_WAIT_REQUEUE_PI) {
      return EINTR;
    }
  } while (word == request.value());
  return 0;
}

// Offers act(task) the word's deterministic waiters in order, until it has accepted `most`.
template <typename Act>
int for_waiters(const Call& call, const FutexWord* word, int most, Act act) {
  core::Task* next = call.scheduler().first_waiter(word);
  if (next != nullptr && call.is_background()) {
    host::background::note_waking();
    next = call.scheduler().first_waiter(word);
  }
  int accepted = 0;
  while (next != nullptr && accepted < most) {
    Thread& thread = host::thread_of(*std::exchange(next, core::System::next_waiter(*next)));
    accepted += act(thread) ? 1 : 0;
  }
  return accepted;
}

// Wakes those that the scheduler does not hold, whatever their bits: a futex may wake for nothing.
int wake_others(const Call& call, const Request& request, const FutexWord* word, int most) {
  int woken = 0;
  for (Thread* thread = nullptr;
       host::has_background && woken < most && (thread = host::background::wake_one(word));
       ++woken) {
    sync_state_of(*thread).futex_bits = 0;
    if (call.is_scheduled()) {
      host::background::note_sharing();
    }
  }
  if (woken < most && request.is_shared(word)) {
    note_shared_object();
    woken += static_cast<int>(
        std::max(DRTS_REAL(syscall)(SYS_futex, word, FUTEX_WAKE, most - woken), 0L));
  }
  return woken;
}

int wake(const Call& call, const Request& request, const FutexWord* word, int most) {
  const int woken = for_waiters(call, word, most, [&](Thread& thread) {
    if ((sync_state_of(thread).futex_bits & request.bits()) == 0) {
      return false;
    }
    sync_state_of(thread).futex_bits = 0;
    call.scheduler().wake_early(thread);
    return true;
  });
  return woken + wake_others(call, request, word, most - woken);
}

// Linux wakes one waiter even when it is asked for none.
int wake_some(const Call& call, const Request& request, const FutexWord* word, int most) {
  return wake(call, request, word, std::max(most, 1));
}

long requeue(Call& call, const Request& request) {
  const FutexWord* const word = request.word();
  const FutexWord* const target = request.second_word();
  const int to_move = request.second_count();
  const bool is_for_lock = request.command() == FUTEX_CMP_REQUEUE_PI;
  if (request.count() < 0 || to_move < 0 ||
      (is_for_lock && (request.count() != 1 || word == target))) {
    return call.fail(EINVAL);
  }
  if (request.command() != FUTEX_REQUEUE && *word != request.third_value()) {
    return call.fail(EAGAIN);
  }
  const int woken = wake(call, request, word, request.count());
  // Those that wait for a lock go on to it by themselves, the most urgent first.
  if (is_for_lock || request.is_shared(word) || request.is_shared(target)) {
    return woken + wake(call, request, word, to_move);
  }
  const int moved = for_waiters(call, word, to_move, [&](Thread& thread) {
    if (word != target) {
      call.scheduler().move_waiter(thread, target);
    }
    return true;
  });
  return woken + moved + wake_others(call, request, word, to_move - moved);
}

// Changes the word as FUTEX_WAKE_OP's code says. Returns whether its old value passes the code's
// test, or nothing if the code is invalid.
std::optional<bool> operate(FutexWord& word, uint32_t code) {
  const auto signed_field = [&](int shift) {
    return static_cast<int32_t>(code << (20 - shift)) >> 20;
  };
  auto operand = static_cast<uint32_t>(signed_field(12));
  if ((code >> 28 & FUTEX_OP_OPARG_SHIFT) != 0) {
    operand = 1U << (operand & 31);
  }
  uint32_t before = 0;
  switch (code >> 28 & ~FUTEX_OP_OPARG_SHIFT) {
    case FUTEX_OP_SET:
      before = word.exchange(operand);
      break;
    case FUTEX_OP_ADD:
      before = word.fetch_add(operand);
      break;
    case FUTEX_OP_OR:
      before = word.fetch_or(operand);
      break;
    case FUTEX_OP_ANDN:
      before = word.fetch_and(~operand);
      break;
    case FUTEX_OP_XOR:
      before = word.fetch_xor(operand);
      break;
    default:
      return std::nullopt;
  }
  const auto order = static_cast<int32_t>(before) <=> signed_field(0);
  // In the order of FUTEX_OP_CMP_EQ and those after it.
  const std::array tests{(order == 0), (order != 0), (order < 0),
                         (order <= 0), (order > 0),  (order >= 0)};
  const uint32_t test = code >> 24 & 15;
  return test < tests.size() ? std::optional(tests[test]) : std::nullopt;
}

long wake_and_operate(Call& call, const Request& request) {
  const std::optional<bool> passed = operate(*request.second_word(), request.third_value());
  if (!passed) {
    return call.fail(ENOSYS);
  }
  const int woken = wake_some(call, request, request.word(), request.count());
  return woken +
         (*passed ? wake_some(call, request, request.second_word(), request.second_count()) : 0);
}

// The commands that give no count. Returns an error number.
int wait_or_lock(const Call& call, const Request& request) {
  if (request.command() == FUTEX_TRYLOCK_PI) {
    return lock_futex(call, *request.word(), std::nullopt);
  }
  if (request.command() == FUTEX_UNLOCK_PI) {
    return unlock_futex(call, *request.word());
  }
  if (!request.is(
          {FUTEX_WAIT, FUTEX_WAIT_BITSET, FUTEX_WAIT_REQUEUE_PI, FUTEX_LOCK_PI, FUTEX_LOCK_PI2})) {
    return ENOSYS;
  }
  const TimeOut time_out = time_out_of(call, request);
  if (!time_out) {
    return EINVAL;
  }
  if (request.is({FUTEX_LOCK_PI, FUTEX_LOCK_PI2})) {
    return lock_futex(call, *request.word(), time_out);
  }
  if (request.command() != FUTEX_WAIT_REQUEUE_PI) {
    return wait(call, request, *time_out);
  }
  const int error =
      request.word() != request.second_word() ? wait(call, request, *time_out) : EINVAL;
  return error != 0 ? error : lock_futex(call, *request.second_word(), time_out);
}

}  // namespace

bool is_futex_call(long number) {
  return std::ranges::count(std::array{long{SYS_futex}, kFutex64}, number) != 0;
}

long futex(long number, const Arguments& arguments) {
  if (host::running() == nullptr && host::in_background == nullptr) {
    return pass_on(number, arguments);
  }
  const Request request{number, arguments};
  Call call(kKind, request.is({FUTEX_WAIT, FUTEX_WAIT_BITSET}) ? Call::kInterruptible : 0);
  if (const int error = check(request)) {
    return call.fail(error);
  }
  if (request.is({FUTEX_WAKE, FUTEX_WAKE_BITSET})) {
    return wake_some(call, request, request.word(), request.count());
  }
  if (request.is({FUTEX_REQUEUE, FUTEX_CMP_REQUEUE, FUTEX_CMP_REQUEUE_PI})) {
    return requeue(call, request);
  }
  if (request.command() == FUTEX_WAKE_OP) {
    return wake_and_operate(call, request);
  }
  const int error = wait_or_lock(call, request);
  return call.finish_with(error);
}

}  // namespace drts::posix
