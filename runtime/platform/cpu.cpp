#include "platform/cpu.h"

#include <sched.h>
#include <sys/resource.h>

#include "platform/real_function.h"

namespace drts::platform {

bool pin_to_cpu(std::optional<int64_t> cpu) {
  cpu_set_t set;
  CPU_ZERO(&set);
  CPU_SET(cpu.value_or(sched_getcpu()), &set);
  return sched_setaffinity(0, sizeof set, &set) == 0;
}

int kernel_priority() {
  sched_param parameters{};
  DRTS_REAL(sched_getparam)(0, &parameters);
  return parameters.sched_priority;
}

bool set_kernel_priority(pthread_t thread, int priority) {
  const sched_param parameters{priority};
  return DRTS_REAL(pthread_setschedparam)(thread, SCHED_FIFO | SCHED_RESET_ON_FORK, &parameters) ==
         0;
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
