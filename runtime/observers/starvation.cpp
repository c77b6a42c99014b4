#include "observers/starvation.h"

#include "host/describe.h"
#include "observers/intervals.h"
#include "output/message.h"

namespace drts::host::starvation {
namespace {

constexpr int64_t kPollBoundsPerCheck = 8192;
constexpr VirtualTime kPatience{kNsPerSecond};

// A timer that would not change who runs is fired late, so the task may not be in the queue yet.
bool could_run(const Thread& thread, VirtualTime now) {
  return thread.state == core::Task::State::kReady || core::System::wake_up_of(thread) <= now;
}

// Notes who has got on since the last check. Gives the most urgent of those that are starved.
const Thread* find_starved(VirtualTime now) {
  const Thread* starved = nullptr;
  threads.for_each([&](Thread& thread) {
    Stall& stall = exec::part_of<Stall>(thread);
    if (!could_run(thread, now)) {
      stall = {};
    } else if (!stall.since || stall.ticks != thread.stats.ticks) {
      stall = {now, thread.stats.ticks};
    } else if (now - *stall.since >= kPatience &&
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
  const Thread* const starved = find_starved(now);
  // A task that often preempts the one at fault is in a young job.
  if (starved == nullptr || now - thread.release < kPatience) {
    return;
  }
  next_check = Ticks::infinite();
  note_uncounted_time();
  output::warning("starvation at %s: %s has been ready for a second, and has not run",
                  format_ms(now).c_str(), starved->name.c_str());
  output::detail("%s keeps the CPU%s", describe_task(thread).c_str(), at_site(thread.site).c_str());
  output::detail(
      "all tasks share one CPU: if it spins until another task acts, it must sleep or wait "
      "instead");
}

}  // namespace drts::host::starvation
