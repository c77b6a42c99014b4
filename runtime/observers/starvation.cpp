#include "observers/starvation.h"

#include "host/describe.h"
#include "host/user_line.h"
#include "observers/intervals.h"
#include "output/message.h"

namespace drts::host::starvation {
namespace {

constexpr int64_t kPollBoundsPerCheck = 8192;
constexpr VirtualTime kPatience{kNsPerSecond};

bool may_use_cpu_of(const Thread& holder, const Thread& thread) {
  return !scheduler.has_several_cpus() || (thread.cpus & only_cpu(holder.cpu)) != 0;
}

// Notes who has got on since the last check. Gives the most urgent of those that `holder` starves.
const Thread* find_starved(const Thread& holder, VirtualTime now) {
  const Thread* starved = nullptr;
  threads.for_each([&](Thread& thread) {
    Stall& stall = exec::part_of<Stall>(thread);
    if (stall.update(thread, now) >= kPatience && may_use_cpu_of(holder, thread) &&
        (starved == nullptr || thread.priority > starved->priority)) {
      starved = &thread;
    }
  });
  return starved;
}

}  // namespace

void check(const Thread& thread) {
  next_check = scheduler.ticks() + Ticks{kPollBoundsPerCheck * scheduler.poll_bound().value};
  const VirtualTime now = scheduler.now();
  const Thread* const starved = find_starved(thread, now);
  // A task that often preempts the one at fault is in a young job.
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
