#include "posix/process/affinity.h"

#include <pthread.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include <cstring>

#include "host/cpus.h"
#include "host/input_mode.h"
#include "host/repeatability.h"
#include "observers/trace.h"
#include "platform/real_function.h"
#include "posix/call.h"
#include "posix/process/by_id.h"
#include "posix/process/policy.h"

namespace drts::posix {
namespace {

// Each of these two returns an error number.

int set_affinity(const Call& call, Thread& thread, size_t size, const cpu_set_t* wanted) {
  if (wanted == nullptr) {
    return EFAULT;
  }
  cpu_set_t set{};
  memcpy(&set, wanted, std::min(size, sizeof set));
  if (CPU_COUNT(&set) == 0) {
    return EINVAL;
  }
  scheduling_of(thread).affinity = set;
  // What a background task does must not change the schedule.
  if (call.is_scheduled() && thread.role == Thread::Role::kDeterministic) {
    host::cpus::pin(thread, set);
    host::trace_task(thread);
  }
  return 0;
}

int get_affinity(const Thread& thread, size_t size, cpu_set_t* result) {
  if (size == 0 || size % sizeof(long) != 0) {
    return EINVAL;
  }
  if (result == nullptr) {
    return EFAULT;
  }
  const cpu_set_t set = affinity_of(thread);
  memset(result, 0, size);
  memcpy(result, &set, std::min(size, sizeof set));
  return 0;
}

// The caller's virtual CPU, or if there is only one, the first CPU of its mask. A number beyond the
// CPUs that the program is shown wraps round.
int shown_cpu() {
  if (host::self == nullptr) {
    return 0;
  }
  if (host::scheduler.has_several_cpus() && !host::self->is_background()) {
    return host::self->cpu % host::cpus::shown();
  }
  const cpu_set_t set = affinity_of(*host::self);
  int cpu = 0;
  while (!CPU_ISSET(cpu, &set)) {
    ++cpu;
  }
  return host::follows_older_rules ? cpu : cpu % host::cpus::shown();
}

}  // namespace

cpu_set_t affinity_of(const Thread& thread) {
  cpu_set_t set = scheduling_of(thread).affinity;
  if (CPU_COUNT(&set) == 0) {
    for (int cpu = 0; cpu < host::cpus::shown(); ++cpu) {
      CPU_SET(cpu, &set);
    }
  }
  return set;
}

// glibc declares that the masks are never null, and yet leaves that to the kernel.

DRTS_INTERCEPTOR_AS(int, sched_setaffinity, pid_t id, size_t size, const cpu_set_t* set) {
  Call call("sched_setaffinity");
  Thread* const thread = task_for(call, id);
  return thread != nullptr ? call.finish_with(set_affinity(call, *thread, size, set))
                           : on_process(call, id, kChanges, [&](pid_t real) {
                               return DRTS_REAL(sched_setaffinity)(real, size, set);
                             });
}

DRTS_INTERCEPTOR_AS(int, sched_getaffinity, pid_t id, size_t size, cpu_set_t* set) {
  Call call("sched_getaffinity");
  const Thread* const thread = task_for(call, id);
  return thread != nullptr ? call.finish_with(get_affinity(*thread, size, set))
                           : on_process(call, id, fills(set, size), [&](pid_t real) {
                               return DRTS_REAL(sched_getaffinity)(real, size, set);
                             });
}

DRTS_INTERCEPTOR_AS(int, pthread_setaffinity_np, pthread_t handle, size_t size,
                    const cpu_set_t* set) {
  const Call call("pthread_setaffinity_np");
  return on_thread(handle, [&](Thread& thread) { return set_affinity(call, thread, size, set); });
}

DRTS_INTERCEPTOR_AS(int, pthread_getaffinity_np, pthread_t handle, size_t size, cpu_set_t* set) {
  const Call call("pthread_getaffinity_np");
  return on_thread(handle, [&](Thread& thread) { return get_affinity(thread, size, set); });
}

// Allocators call the rest, even before the runtime has started, so they open no Call.

DRTS_INTERCEPTOR int sched_getcpu() noexcept {
  return shown_cpu();
}

DRTS_INTERCEPTOR int getcpu(unsigned* cpu, unsigned* node) noexcept {
  if (cpu != nullptr) {
    *cpu = shown_cpu();
  }
  if (node != nullptr) {
    *node = 0;
  }
  return 0;
}

DRTS_INTERCEPTOR int get_nprocs() noexcept {
  return host::cpus::shown();
}

DRTS_INTERCEPTOR int get_nprocs_conf() noexcept {
  return host::cpus::shown();
}

DRTS_INTERCEPTOR long sysconf(int name) noexcept {
  if (name == _SC_NPROCESSORS_CONF || name == _SC_NPROCESSORS_ONLN) {
    return host::cpus::shown();
  }
  if (name == _SC_AVPHYS_PAGES) {
    host::note_outside_input("sysconf(_SC_AVPHYS_PAGES) gives other values in every run");
  }
  return DRTS_REAL(sysconf)(name);
}

}  // namespace drts::posix
