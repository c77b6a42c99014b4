#include "io/replay_verdict.h"

#include <unistd.h>

#include "host/ending.h"
#include "host/input_mode.h"
#include "host/repeatability.h"
#include "io/replayed_file.h"
#include "io/sent.h"
#include "io/timeline.h"
#include "output/message.h"
#include "platform/real_function.h"
#include "sandbox/sandbox.h"
#include "signals/actions.h"
#include "signals/queue.h"

namespace drts::host {
namespace {

using replayed_file::reader;
using replayed_file::recorded_run;

// A fault finds the budget in a register, so the ticks since the last call are lost, and more of
// them at one -O level than at another. So they are if the fault's handler goes on to abort.
bool has_exact_ticks(const trace::End& end) {
  bool may_have_faulted = platform::kFaults.has(end.status);
  const SignalSet blocked = signals::state_of(thread_of(scheduler.current())).blocked;
  // A handler that has been reset still blocks its own signal, but not the other faults.
  const bool blocks_all = (platform::kFaults & ~blocked).empty();
  for (int signal = 1; signal < NSIG; ++signal) {
    may_have_faulted |=
        platform::kFaults.has(signal) &&
        (disposition_of(signal) == Disposition::kHandled || (blocked.has(signal) && !blocks_all));
  }
  return !may_have_faulted;
}

bool has_ended_as_recorded(const trace::End& end) {
  const auto recorded = reader.peek<trace::End>();
  if (end.ending == trace::Ending::kStopped) {
    // It must have taken every input from before the time limit.
    const auto result = reader.peek<recording::Result>();
    const bool is_past_exit = recorded && recorded->ending != trace::Ending::kStopped &&
                              recorded->ending != trace::Ending::kSignal;
    const int64_t next = result         ? result->virtual_ns
                         : is_past_exit ? recorded->virtual_ns
                                        : INT64_MAX;
    return next >= end.virtual_ns;
  }
  if (recorded_run.killed_by != 0) {
    return end.ending == trace::Ending::kSignal && end.status == recorded_run.killed_by;
  }
  if (!recorded || recorded->ending != end.ending || recorded->status != end.status ||
      recorded->schedule_hash != end.schedule_hash) {
    return false;
  }
  // After a signal, the hash lacks the last slice.
  return end.ending != trace::Ending::kSignal ||
         (recorded->task == end.task && (recorded->ticks == end.ticks || !has_exact_ticks(end)));
}

// Returns false if changed code has not come to the exit that was recorded.
bool check_changed_ending(const trace::End& end) {
  if (!options.schedule.empty()) {
    return true;
  }
  // What is only a little late is no difference, if the run is stopped before it.
  const bool is_stopped = end.ending == trace::Ending::kStopped;
  const VirtualTime limit =
      std::min(end_of_comparison,
               is_stopped ? scheduler.now() - replayed_file::kLeeway : VirtualTime::infinite());
  if (const timeline::Entry* const unsent = timeline::first_unsent();
      unsent != nullptr && unsent->sent && unsent->time < limit) {
    report_unsent(*unsent->sent, unsent->time);
  }
  if (is_stopped && recorded_run.has_exited &&
      scheduler.now() > recorded_run.end_time + replayed_file::kLeeway) {
    output::warning("the recorded run exited at %s, and this one is still going at %s",
                    format_ms(recorded_run.end_time).c_str(), format_ms(scheduler.now()).c_str());
    return false;
  }
  if (!has_sent_otherwise) {
    output::note("up to %s, the program sends what the recorded run sent",
                 format_ms(std::min(scheduler.now(), recorded_run.end_time)).c_str());
  }
  if (!recorded_run.has_end && scheduler.now() >= recorded_run.end_time) {
    output::warning("the recording '%s' %s at %s, so the replay stops there",
                    options.replay.c_str(),
                    recorded_run.is_damaged ? "is damaged" : "was cut short",
                    format_ms(recorded_run.end_time).c_str());
    replayed_file::mark_as_cut();
    return !recorded_run.is_damaged;
  }
  return true;
}

// Returns false if the run has ended otherwise than recorded.
bool check_replayed_ending(const trace::End& end) {
  if (!is_replaying()) {
    return true;
  }
  if (takes_inputs_only) {
    return check_changed_ending(end);
  }
  replayed_file::skip_builds();
  if (reader.kind() == trace::Kind::kNone && recorded_run.killed_by == 0) {
    if (replayed_file::reports_damage()) {
      return false;
    }
    if (end.ending != trace::Ending::kStopped) {
      output::warning("the recording '%s' was cut short, and the replay has run past its end",
                      options.replay.c_str());
      replayed_file::mark_as_cut();
    }
    return true;
  }
  if (has_ended_as_recorded(end)) {
    return true;
  }
  mark_unrepeatable("the replay did not end as the recorded run did");
  output::detail("the replay ends in %s", replayed_file::describe_ending(end).c_str());
  output::detail("the recording has %s", replayed_file::describe_next().c_str());
  return false;
}

}  // namespace

void Replaying::on_fork() {
  if (is_replaying()) {
    DRTS_REAL(_exit)(0);
  }
  feigned_process_id = 0;
}

void Replaying::on_end(exec::End& end) {
  if (end.stage == exec::End::Stage::kRecord && end.has_cpu && !end.is_untimely) {
    end.is_faulty |= !check_replayed_ending(describe_end(end)) || has_sent_otherwise;
  } else if (end.stage == exec::End::Stage::kReport) {
    sandbox::finish();
  }
}

}  // namespace drts::host
