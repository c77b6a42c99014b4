#include "host/cpus.h"

namespace drts::host::cpus {
namespace {

constexpr VirtualTime kPatience{50 * kNsPerMs};
constexpr VirtualTime kLookInterval{5 * kNsPerMs};

constinit CpuSet in_use = 0;
constinit uint32_t first = 0;  // The number that the lone CPU gets once there are several.
constinit StallWatch<Wait> stalls;

bool is_auto() {
  return options.cpus.count == 0;
}

void use(CpuSet more) {
  first = in_use == 0 ? lowest_cpu(more) : first;
  in_use |= more;
  if (!std::has_single_bit(in_use) && in_use != scheduler.cpus()) {
    scheduler.add_cpus(in_use, first);
    tracer.write(trace::Cpus{in_use, first});
  }
}

// A CPU that does not exist stands for one that does.
CpuSet set_of(const cpu_set_t& mask) {
  const uint32_t count = is_auto() ? kMaxCpus : options.cpus.count;
  CpuSet set = 0;
  for (uint32_t cpu = 0, left = CPU_COUNT(&mask); left != 0; ++cpu) {
    if (CPU_ISSET(cpu, &mask)) {
      set |= only_cpu(cpu % count);
      --left;
    }
  }
  const CpuSet all = first_cpus(is_auto() ? shown() : count);
  return set == 0 || (set & all) == all ? kAnyCpu : set;
}

}  // namespace

void start() {
  if (options.cpus.count > 1) {
    use(first_cpus(options.cpus.count));
  }
}

void pin(Thread& thread, const cpu_set_t& mask) {
  const CpuSet set = set_of(mask);
  scheduler.set_affinity(thread, set);
  if (!is_auto() || set == kAnyCpu) {
    return;
  }
  if (in_use == 0) {
    next_look = scheduler.now();
    exec::runtime.has_extras = true;
  }
  // Only its first few CPUs are added: a mask that just avoids one CPU may list hundreds.
  CpuSet rest = set;
  for (int count = 0; count < shown(); ++count) {
    rest &= rest - 1;
  }
  use(set & ~rest);
}

void look_for_starved_task() {
  bool is_starved = false;
  stalls.look(kPatience, [&](const Thread& thread) { is_starved |= thread.cpus == kAnyCpu; });
  const Thread& running = thread_of(scheduler.current());
  const CpuSet spare = first_cpus(shown()) & ~in_use;
  next_look = spare != 0 ? scheduler.now() + kLookInterval : VirtualTime::infinite();
  if (is_starved && spare != 0 && running.cpus != kAnyCpu && !running.is_ordinary()) {
    use(only_cpu(lowest_cpu(spare)));
  }
}

}  // namespace drts::host::cpus
