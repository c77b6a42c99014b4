#include "platform/cpu.h"

#include <sched.h>
#include <sys/resource.h>
#include <sys/rseq.h>

#include <algorithm>
#include <cerrno>

#include "platform/real_function.h"
#include "platform/system_call.h"

namespace drts::platform {
namespace {

constinit cpu_set_t original_cpus{};
constinit cpu_set_t pinned_cpu{};

bool set_affinity(const cpu_set_t& set) {
  const int saved_errno = errno;
  const bool done = DRTS_REAL(sched_setaffinity)(0, sizeof set, &set) == 0;
  errno = saved_errno;
  return done;
}

}  // namespace

bool pin_to_cpu(std::optional<int64_t> cpu) {
  DRTS_REAL(sched_getaffinity)(0, sizeof original_cpus, &original_cpus);
  CPU_ZERO(&pinned_cpu);
  CPU_SET(cpu.value_or(DRTS_REAL(sched_getcpu)()), &pinned_cpu);
  return set_affinity(pinned_cpu);
}

void unpin() {
  set_affinity(original_cpus);
}

void avoid_pinned_cpu() {
  cpu_set_t others;
  CPU_XOR(&others, &original_cpus, &pinned_cpu);
  CPU_AND(&others, &others, &original_cpus);  // The `cpu` option may name one outside them.
  set_affinity(CPU_COUNT(&others) != 0 ? others : original_cpus);
}

void pin_again() {
  set_affinity(pinned_cpu);
}

// On a target with no RSEQ_SIG, libc registers no restartable sequences.
void hide_real_cpu() {
#ifdef RSEQ_SIG
  // libc registers at least the size that the area had at first.
  constexpr unsigned kFirstSize = 32;
  auto* const area =
      reinterpret_cast<rseq*>(static_cast<char*>(__builtin_thread_pointer()) + __rseq_offset);
  if (__rseq_size != 0 && system_call(SYS_rseq, area, std::max(__rseq_size, kFirstSize),
                                      RSEQ_FLAG_UNREGISTER, RSEQ_SIG) == 0) {
    area->cpu_id = static_cast<uint32_t>(RSEQ_CPU_ID_REGISTRATION_FAILED);
  }
#endif
}

int kernel_priority() {
  sched_param parameters{};
  DRTS_REAL(sched_getparam)(0, &parameters);
  return parameters.sched_priority;
}

bool set_kernel_priority(pthread_t thread, int priority) {
  const sched_param parameters{priority};
  const int policy = priority != 0 ? SCHED_FIFO : SCHED_OTHER;
  return DRTS_REAL(pthread_setschedparam)(thread, policy | SCHED_RESET_ON_FORK, &parameters) == 0;
}

void make_caller_idle() {
  // Only a privileged thread may clear SCHED_RESET_ON_FORK.
  const sched_param parameters{};
  if (DRTS_REAL(pthread_setschedparam)(pthread_self(), SCHED_IDLE, &parameters) != 0) {
    DRTS_REAL(pthread_setschedparam)(pthread_self(), SCHED_IDLE | SCHED_RESET_ON_FORK, &parameters);
  }
}

KernelEvents kernel_events() {
  rusage usage{};
  DRTS_REAL(getrusage)(RUSAGE_THREAD, &usage);
  return {usage.ru_minflt + usage.ru_majflt, usage.ru_nvcsw};
}

}  // namespace drts::platform
