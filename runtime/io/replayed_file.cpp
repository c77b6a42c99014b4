#include "io/replayed_file.h"

#include "drts/format/recording.h"
#include "host/repeatability.h"
#include "host/state.h"
#include "output/message.h"

namespace drts::host::replayed_file {
namespace {

// A recording has only the numbers of tasks, which are the same in a replay.
Text<127> name_task(uint32_t id) {
  const Thread* const thread = threads.find_by_id(id);
  return thread != nullptr
             ? Text<127>().format("; task %" PRIu32 " is %s", id, thread->name.c_str())
             : Text<127>();
}

}  // namespace

void skip_builds() {
  while (reader.kind() == trace::Kind::kCounter) {
    reader.advance();
  }
}

Text<255> describe_ending(const trace::End& end) {
  Text<255> text;
  switch (end.ending) {
    case trace::Ending::kExit:
      text.format("an exit with status %d", end.status);
      break;
    case trace::Ending::kSignal:
      text.format("death by signal %d in task %" PRIu32 ", after %" PRId64 " of its ticks,",
                  end.status, end.task, end.ticks);
      break;
    case trace::Ending::kDeadlock:
      text.append("a deadlock");
      break;
    default:
      text.format("a stop with status %d", end.status);
  }
  return text.format(" at %s, with schedule %016" PRIx64,
                     format_ms(VirtualTime{end.virtual_ns}).c_str(), end.schedule_hash);
}

Text<255> describe_next() {
  Text<255> text;
  if (const auto result = reader.peek<recording::Result>()) {
    return text.format("task %" PRIu32 " calling %.*s at %s%s", result->task,
                       DRTS_TEXT(reader.text()), format_ms(VirtualTime{result->virtual_ns}).c_str(),
                       name_task(result->task).c_str());
  }
  if (const auto arrival = reader.peek<recording::Arrival>()) {
    return (arrival->signal != 0 ? text.format("signal %d", arrival->signal) : text.append("input"))
        .format(" arriving at %s", format_ms(VirtualTime{arrival->virtual_ns}).c_str());
  }
  if (const auto bytes = reader.peek<recording::Bytes>()) {
    return text.format("%" PRIu64 " bytes of data", bytes->left);
  }
  if (const auto end = reader.peek<trace::End>()) {
    return text.append("its end: ").append(describe_ending(*end).view());
  }
  return recorded_run.killed_by != 0
             ? text.format("its end: death by signal %d", recorded_run.killed_by)
             : text.append("its end");
}

void pass_mark_on(const char* advice) {
  mark_unrepeatable("the recorded run was marked as not repeatable", nullptr, advice);
}

void mark_as_cut() {
  stop_being_strict();
  mark_unrepeatable("the recording has no end to compare the replay with");
}

bool reports_damage() {
  const Cause damage = reader.damage();
  if (!damage.empty()) {
    output::error("the replay of '%s' stops at %s: %s", options.replay.c_str(),
                  format_ms(scheduler.now()).c_str(), damage.c_str());
    mark_as_cut();
  }
  return !damage.empty();
}

}  // namespace drts::host::replayed_file
