#include "observers/stuck_tasks.h"

#include "host/describe.h"
#include "host/state.h"
#include "output/message.h"

namespace drts::host {

bool is_stuck(const Thread& thread) {
  constexpr uint64_t kFewestJobs = 5;
  constexpr int64_t kGapsMissed = 20;
  // A task's first waits may all be part of the start-up.
  constexpr VirtualTime kShortestWork{10 * kNsPerMs};
  if (thread.state != core::Task::State::kBlocked || thread.timer.queued() ||
      thread.joins != nullptr || thread.stats.jobs < kFewestJobs ||
      thread.release < kShortestWork) {
    return false;
  }
  // The main thread often does nothing but wait for a signal to end the program.
  if (thread.id == 0 && std::string_view(thread.waits_for) == "signal") {
    return false;
  }
  const int64_t gap = thread.release.value / static_cast<int64_t>(thread.stats.jobs);
  return (scheduler.now() - thread.release).value / kGapsMissed > gap;
}

void StuckTasks::on_end(exec::End& end) {
  if (end.stage != exec::End::Stage::kLastSlice || !end.has_cpu ||
      end.ending != trace::Ending::kStopped || end.status != 0) {
    return;
  }
  threads.for_each([](const Thread& thread) {
    if (is_stuck(thread)) {
      output::note("%s made %" PRIu64 " jobs up to %s, and has waited for a %s%s ever since",
                   thread.name.c_str(), thread.stats.jobs, format_ms(thread.release).c_str(),
                   thread.waits_for, at_site(thread.site).c_str());
    }
  });
}

}  // namespace drts::host
