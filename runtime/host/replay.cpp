#include "host/replay.h"

#include <unistd.h>

#include <cstring>

#include "host/describe.h"
#include "host/ending.h"
#include "host/repeatability.h"
#include "host/signal_actions.h"
#include "host/watches.h"
#include "platform/real_function.h"
#include "record/message.h"
#include "record/recording_start.h"

namespace drts::host {
namespace {

using recording::Result;

constinit record::RecordReader reader;
constinit pid_t recorded_process = 0;
constinit int killed_by = 0;

void skip_builds() {
  while (reader.kind() == trace::Kind::kCounter) {
    reader.advance();
  }
}

Text<255> describe_next() {
  Text<255> text;
  if (const auto result = reader.peek<Result>()) {
    return text.format("task %" PRIu32 " calling %.*s at %s", result->task,
                       DRTS_TEXT(reader.text()),
                       format_ms(VirtualTime{result->virtual_ns}).c_str());
  }
  if (const auto arrival = reader.peek<recording::Arrival>()) {
    return text.format("%s arriving at %s", arrival->signal != 0 ? "a signal" : "input",
                       format_ms(VirtualTime{arrival->virtual_ns}).c_str());
  }
  return text.append(reader.peek<recording::Bytes>() ? "data of another size" : "its end");
}

[[noreturn]] void end_in_divergence(const char* what, const char* call) {
  end_replay_if_over();
  flush_program_output();
  record::error("the replay departs from '%s' at %s", options.replay.c_str(),
                format_ms(scheduler.now()).c_str());
  record::detail("%s %s%s%s", self->name.c_str(), what, call, at_site(__drts_call_site).c_str());
  record::detail("the recording has %s", describe_next().c_str());
  record::detail("a replay needs the same source, drts options, arguments and files");
  input_mode = InputMode::kOver;
  mark_unrepeatable("the replay departed from its recording");
  end_process(trace::Ending::kUnsupported, kExitBadInput);
}

[[noreturn]] void refuse_replay(const char* why) {
  refuse("cannot replay '%s': %s", options.replay.c_str(), why);
}

// The replay must know beforehand, as the program may never ask for input again.
void find_killing() {
  const uint64_t start = reader.offset();
  for (; reader.kind() != trace::Kind::kNone; reader.advance()) {
    const auto killed = reader.peek<recording::Killed>();
    if (killed && killed->signal > 0 && killed->signal < NSIG) {
      killed_by = killed->signal;
      options.until.ns = std::max<int64_t>(killed->virtual_ns, 1) - 1;
    }
  }
  reader.seek(start);
}

// Other tasks may run for ever while one waits for an input that the replay will never give it.
void check_progress(uint64_t look) {
  if (reader.kind() == trace::Kind::kNone && watches::exposed().first() != nullptr) {
    end_replay_if_over();
  }
  const auto arrival = reader.peek<recording::Arrival>();
  const auto result = reader.peek<Result>();
  const auto end = reader.peek<trace::End>();
  if ((arrival && arrival->look < look) || (result && result->switches < scheduler.switches()) ||
      (end && end->ending == trace::Ending::kExit && end->virtual_ns < scheduler.now().value)) {
    end_in_divergence("runs on", "");
  }
}

}  // namespace

void open_replay() {
  if (const Cause cause = reader.open(options.replay.c_str(), kRecordingFormat); !cause.empty()) {
    refuse_replay(cause.c_str());
  }
  const auto start = record::read_recording_start(reader, model);
  if (!start) {
    refuse_replay("it is cut short or damaged");
  }
  const recording::Process& process = start->process;
  options.seed.value = start->seed;
  calendar_epoch = {process.epoch_ns};
  recorded_process = process.id;
  if (process.until_ns >= 0 && !options.until.ns) {
    options.until.ns = process.until_ns;
  }
  if (!options.until.ns || options.until.ns == process.until_ns) {
    find_killing();
  }
  input_mode = InputMode::kReplay;
}

void check_replayed_build(const trace::Counter& counter, std::string_view weights) {
  const auto recorded = reader.peek<trace::Counter>();
  if (!recorded) {
    return;
  }
  const char* const differs = recorded->counter_version != counter.counter_version
                                  ? "version of the counter"
                              : recorded->counter != counter.counter ? "--drts-count"
                              : recorded->preempt != counter.preempt ? "--drts-preempt"
                              : reader.text() != weights             ? "set of weights"
                                                                     : nullptr;
  if (differs != nullptr) {
    record::warning("'%s' was recorded from a build with another %s", options.replay.c_str(),
                    differs);
  }
  reader.advance();
}

void check_replayed_ending(const trace::End& end) {
  if (!is_replaying()) {
    return;
  }
  skip_builds();
  const auto recorded = reader.peek<trace::End>();
  const bool was_cut = reader.kind() == trace::Kind::kNone || killed_by != 0;
  if (was_cut || end.ending == trace::Ending::kStopped) {
    return;
  }
  if (!recorded || recorded->ending != end.ending || recorded->status != end.status ||
      (end.ending != trace::Ending::kSignal && recorded->schedule_hash != end.schedule_hash)) {
    mark_unrepeatable("the replay did not end as the recorded run did");
  }
}

void end_replay_in_child() {
  if (is_replaying()) {
    DRTS_REAL(_exit)(0);
  }
  recorded_process = 0;
}

pid_t shown_process_id() {
  return recorded_process != 0 ? recorded_process : DRTS_REAL(getpid)();
}

std::optional<Arrival> take_arrival(uint64_t look, VirtualTime latest) {
  if (!is_replaying()) {
    return std::nullopt;
  }
  check_progress(look);
  const auto arrival = reader.peek<recording::Arrival>();
  if (!arrival || arrival->look != look || arrival->virtual_ns > latest.value ||
      arrival->signal < 0 || arrival->signal >= NSIG) {
    return std::nullopt;
  }
  Arrival whole{*arrival};
  if (reader.text().size() == sizeof whole.upper_value) {
    memcpy(&whole.upper_value, reader.text().data(), sizeof whole.upper_value);
  }
  reader.advance();
  return whole;
}

void end_replay_if_over() {
  if (!is_replaying()) {
    return;
  }
  if (killed_by != 0 &&
      (reader.kind() == recording::Killed::kKind || is_past_the_end(scheduler.now()))) {
    end_by_signal(killed_by);
  }
  if (reader.kind() == trace::Kind::kNone) {
    flush_program_output();
    record::warning("the recording '%s' was cut short, so the replay stops at %s",
                    options.replay.c_str(), format_ms(scheduler.now()).c_str());
    end_process(trace::Ending::kStopped, EXIT_SUCCESS);
  }
}

std::optional<int64_t> peek_result(const Result& place, const char* call) {
  const auto result = reader.peek<Result>();
  const bool is_here = result && result->task == place.task && result->switches == place.switches &&
                       result->ticks == place.ticks && reader.text() == call;
  return is_here ? std::optional(result->value) : std::nullopt;
}

int64_t take_result(const Result& place, const char* call) {
  skip_builds();
  const std::optional<int64_t> value = peek_result(place, call);
  if (!value) {
    end_in_divergence("calls ", call);
  }
  reader.advance();
  return *value;
}

void take_bytes(std::span<char> part, size_t left, const char* call) {
  const auto header = reader.peek<recording::Bytes>();
  if (!header || header->left != left || reader.text().size() != part.size()) {
    end_in_divergence("takes data from ", call);
  }
  std::ranges::copy(reader.text(), part.begin());
  reader.advance();
}

}  // namespace drts::host
