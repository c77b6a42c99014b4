// sched_setattr and sched_getattr, the way to SCHED_DEADLINE. They refuse what Linux would refuse
// root on a machine with the virtual CPUs.
#include <sys/syscall.h>
#include <unistd.h>

#include <cstring>

#include "platform/real_function.h"
#include "posix/process/by_id.h"
#include "posix/process/policy.h"

namespace drts::posix {
namespace {

// The kernel's struct sched_attr. Its header clashes with glibc's.
struct Attributes {
  uint32_t size;
  int32_t policy;
  uint64_t flags;
  int32_t nice;
  int32_t priority;
  uint64_t runtime;
  uint64_t deadline;
  uint64_t period;
  uint32_t least_utilization;
  uint32_t most_utilization;
};

constexpr uint32_t kFirstSize = offsetof(Attributes, least_utilization);
constexpr uint32_t kLargestSize = 4096;
constexpr uint32_t kFullUtilization = 1024;

enum Flag : uint8_t {
  kResetOnFork = 0x01,
  kDeadlineFlags = 0x06,  // To reclaim bandwidth, and to signal an overrun.
  kKeepPolicy = 0x08,
  kKeepParameters = 0x10,
  kClampUtilization = 0x60,
};
constexpr uint64_t kAllFlags = 0x7f;

constexpr uint64_t kShortestRuntime = 1024;
constexpr uint64_t kShortestPeriod = 100 * kNsPerUs;
constexpr uint64_t kLongestPeriod = (uint64_t{1} << 22) * kNsPerUs;
static_assert(kLongestPeriod <= core::Reservation::kLongestPeriod.value);

constexpr int kShareBits = 20;
constexpr int64_t kMostReserved = (int64_t{95} << kShareBits) / 100;

// A later and larger struct is fine if the rest of it is zero.
std::optional<Attributes> read_attributes(const Attributes& given) {
  const uint32_t size = given.size != 0 ? given.size : kFirstSize;
  const std::span bytes(reinterpret_cast<const char*>(&given), size);
  const size_t known = std::min<size_t>(size, sizeof(Attributes));
  if (size < kFirstSize || size > kLargestSize ||
      std::ranges::any_of(bytes.subspan(known), [](char byte) { return byte != 0; })) {
    return std::nullopt;
  }
  Attributes attributes{};
  memcpy(&attributes, &given, known);
  attributes.size = size;
  return attributes;
}

Attributes attributes_of(const Thread& thread) {
  const core::Reservation& reservation = thread.policy.reservation;
  const bool resets = (scheduling_of(thread).posix_policy & SCHED_RESET_ON_FORK) != 0;
  const bool has_nice = thread.policy.kind == core::Policy::Kind::kOrdinary;
  return {.size = sizeof(Attributes),
          .policy = scheduling_of(thread).posix_policy & ~SCHED_RESET_ON_FORK,
          .flags = (resets ? kResetOnFork : 0U) |
                   (thread.has_reservation() ? scheduling_of(thread).deadline_flags : 0U),
          .nice = has_nice ? scheduling_of(thread).nice : 0,
          .priority = thread.policy.priority,
          .runtime = static_cast<uint64_t>(reservation.runtime.value),
          .deadline = static_cast<uint64_t>(reservation.deadline.value),
          .period = static_cast<uint64_t>(reservation.period.value),
          .least_utilization = 0,
          .most_utilization = kFullUtilization};
}

std::optional<core::Policy> policy_from(const Attributes& wanted) {
  if (wanted.policy != SCHED_DEADLINE) {
    return (wanted.policy & SCHED_RESET_ON_FORK) == 0 ? to_policy(wanted.policy, wanted.priority)
                                                      : std::nullopt;
  }
  const uint64_t period = wanted.period != 0 ? wanted.period : wanted.deadline;
  if (wanted.priority != 0 || wanted.runtime < kShortestRuntime ||
      wanted.runtime > wanted.deadline || wanted.deadline > period || period < kShortestPeriod ||
      period > kLongestPeriod) {
    return std::nullopt;
  }
  const auto time = [](uint64_t ns) { return VirtualTime{static_cast<int64_t>(ns)}; };
  return core::Policy{core::Policy::Kind::kDeadline,
                      0,
                      {time(wanted.runtime), time(wanted.deadline), time(period)}};
}

int64_t share_of(const core::Policy& policy) {
  return policy.kind == core::Policy::Kind::kDeadline
             ? (policy.reservation.runtime.value << kShareBits) / policy.reservation.period.value
             : 0;
}

bool is_admitted(const Thread& thread, const core::Policy& policy) {
  int64_t reserved = share_of(policy);
  host::threads.for_each([&](const Thread& other) {
    reserved += &other != &thread && !other.has_ended() ? share_of(other.policy) : 0;
  });
  return reserved <= kMostReserved * host::scheduler.cpu_count();
}

// Returns an error number.
int set_attributes(const Call& call, Thread& thread, Attributes& given) {
  std::optional<Attributes> wanted = read_attributes(given);
  if (!wanted) {
    given.size = sizeof(Attributes);
    return E2BIG;
  }
  const uint64_t flags = wanted->flags;
  if ((flags & ~kAllFlags) != 0 || wanted->policy < 0 ||
      ((flags & kClampUtilization) != 0 && wanted->size < sizeof(Attributes))) {
    return EINVAL;
  }
  const Attributes present = attributes_of(thread);
  const bool resets = (((flags & kKeepPolicy) != 0 ? present.flags : flags) & kResetOnFork) != 0;
  const int32_t posix_policy = (flags & kKeepPolicy) != 0 ? present.policy : wanted->policy;
  if ((flags & kKeepParameters) != 0) {
    wanted = present;
  }
  wanted->policy = posix_policy;
  const std::optional<core::Policy> policy = policy_from(*wanted);
  if (!policy) {
    return EINVAL;
  }
  if ((flags & kKeepParameters) != 0) {
    return 0;  // Only the clamps are left, and they steer no scheduler of drts's.
  }
  if (!is_admitted(thread, *policy)) {
    return EBUSY;
  }
  const int error =
      set_policy(call, thread, posix_policy | (resets ? SCHED_RESET_ON_FORK : 0), *policy);
  if (error == 0) {
    constexpr int kLeastNice = -20;
    constexpr int kMostNice = 19;
    scheduling_of(thread).nice =
        static_cast<int8_t>(std::clamp(wanted->nice, kLeastNice, kMostNice));
    scheduling_of(thread).deadline_flags = flags & kDeadlineFlags;
  }
  return error;
}

}  // namespace

// Where glibc lacks these, a configure script must not find them, or the program leaves out its own
// declarations. Then only `syscall` leads here.
#if __GLIBC_PREREQ(2, 41)
#define DRTS_SINCE_GLIBC_2_41 DRTS_INTERCEPTOR_AS
#else
#define DRTS_SINCE_GLIBC_2_41(Result, symbol, ...) extern "C" Result symbol(__VA_ARGS__)
#endif

DRTS_SINCE_GLIBC_2_41(int, sched_setattr, pid_t id, Attributes* given, unsigned flags) {
  Call call("sched_setattr");
  Thread* const thread = task_for(call, id);
  if (thread == nullptr) {
    return on_process(call, id, kChanges, [&](pid_t real) {
      return DRTS_REAL(syscall)(SYS_sched_setattr, real, given, flags);
    });
  }
  return call.finish_with(given != nullptr && flags == 0 ? set_attributes(call, *thread, *given)
                                                         : EINVAL);
}

DRTS_SINCE_GLIBC_2_41(int, sched_getattr, pid_t id, Attributes* result, unsigned size,
                      unsigned flags) {
  Call call("sched_getattr");
  const Thread* const thread = task_for(call, id);
  if (thread == nullptr) {
    return on_process(call, id, fills(result, size), [&](pid_t real) {
      return DRTS_REAL(syscall)(SYS_sched_getattr, real, result, size, flags);
    });
  }
  if (result == nullptr || flags != 0 || size < kFirstSize || size > kLargestSize) {
    return call.fail(EINVAL);
  }
  Attributes attributes = attributes_of(*thread);
  attributes.size = std::min<uint32_t>(size, sizeof attributes);
  memcpy(result, &attributes, attributes.size);
  return 0;
}

}  // namespace drts::posix
