#include "observers/starvation.h"

#include "host/describe.h"
#include "host/user_line.h"
#include "observers/intervals.h"
#include "output/message.h"

namespace drts::host::starvation {
namespace {

constexpr int64_t kPollBoundsPerCheck = 8192;
constexpr VirtualTime kPatience{kNsPerSecond};

constinit StallWatch<Stall> stalls;

bool may_use_cpu_of(const Thread& running, const Thread& thread) {
  return !scheduler.has_several_cpus() || (thread.cpus & only_cpu(running.cpu)) != 0;
}

// The one with the highest priority, and among equals the oldest.
const Thread* find_starved(const Thread& running) {
  const Thread* starved = nullptr;
  stalls.look(kPatience, [&](const Thread& thread) {
    if (may_use_cpu_of(running, thread) &&
        (starved == nullptr ||
         std::pair(thread.priority, starved->id) > std::pair(starved->priority, thread.id))) {
      starved = &thread;
    }
  });
  return starved;
}

}  // namespace

void check(const Thread& thread) {
  next_check = scheduler.ticks() + Ticks{kPollBoundsPerCheck * scheduler.poll_bound().value};
  const VirtualTime now = scheduler.now();
  const Thread* const starved = find_starved(thread);
  // If its job is young, the running task has only preempted the one that is at fault.
  if (starved == nullptr || now - thread.release < kPatience) {
    return;
  }
  next_check = Ticks::infinite();
  note_uncounted_time();
  output::warning("starvation at %s: %s has been ready for a second, and has not run",
                  format_ms(now).c_str(), starved->name.c_str());
  output::detail("%s keeps the CPU%s", describe_task(thread).c_str(),
                 at_site(user_site(thread)).c_str());
  output::detail(
      "the two share one CPU: if it spins until another task acts, it must sleep or wait instead, "
      "or they need CPUs of their own (see the option 'cpus')");
}

}  // namespace drts::host::starvation
