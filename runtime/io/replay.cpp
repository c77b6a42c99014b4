#include "io/replay.h"

#include <unistd.h>

#include <cstring>

#include "host/describe.h"
#include "host/ending.h"
#include "host/repeatability.h"
#include "io/sent.h"
#include "io/timeline.h"
#include "io/wait_set.h"
#include "output/message.h"
#include "output/recording_start.h"
#include "platform/real_function.h"
#include "sandbox/sandbox.h"
#include "signals/actions.h"
#include "signals/queue.h"

namespace drts::host {
namespace {

using recording::Result;

constinit output::RecordReader reader;
constinit int killed_by = 0;
constinit bool was_repeatable = true;
constinit bool made_queue = false;

// Where the recording ends, and whether its run came to an end by itself there.
constinit VirtualTime recorded_end;
constinit bool has_exited = false;
constinit bool has_failed = false;
constinit bool has_end = false;
constinit bool is_damaged = false;

// Goes past what only changed code needs.
void advance() {
  do {
    reader.advance();
  } while (reader.kind() == recording::Ready::kKind || reader.kind() == recording::Extent::kKind);
}

void rewind() {
  reader.rewind();
  output::read_recording_start(reader, model);
}

void skip_builds() {
  while (reader.kind() == trace::Kind::kCounter) {
    reader.advance();
  }
}

// A recording has only the numbers of tasks, which are the same in a replay.
Text<127> name_task(uint32_t id) {
  const Thread* const thread = threads.find_by_id(id);
  return thread != nullptr
             ? Text<127>().format("; task %" PRIu32 " is %s", id, thread->name.c_str())
             : Text<127>();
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
  if (const auto result = reader.peek<Result>()) {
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
  return killed_by != 0 ? text.format("its end: death by signal %d", killed_by)
                        : text.append("its end");
}

// `ticks` is -1 if the replay's are not known.
void show_counts(int64_t ticks) {
  const auto result = reader.peek<Result>();
  if (result && result->ticks >= 0 && ticks >= 0 && result->ticks != ticks) {
    output::detail("the ticks differ: %" PRId64 " in the replay, %" PRId64 " in the recording",
                   ticks, result->ticks);
  }
  if (result && result->switches != scheduler.switches()) {
    output::detail("the switches differ: %" PRIu64 " in the replay, %" PRIu64 " in the recording",
                   scheduler.switches(), result->switches);
  }
}

[[noreturn]] void end_in_divergence(const char* what, const char* call, int64_t ticks) {
  end_replay_if_over();
  output::flush_program_output();
  output::error("the replay departs from '%s' at %s", options.replay.c_str(),
                format_ms(scheduler.now()).c_str());
  output::detail("%s %s%s%s", self->name.c_str(), what, call, at_site(__drts_call_site).c_str());
  output::detail("the recording has %s", describe_next().c_str());
  show_counts(ticks);
  output::detail("a replay needs the same source, drts options, arguments and environment");
  input_mode = InputMode::kOver;
  mark_unrepeatable("the replay departed from its recording");
  end_process(trace::Ending::kUnsupported, kExitBadInput);
}

void pass_mark_on(const char* advice) {
  mark_unrepeatable("the recorded run was marked as not repeatable", nullptr, advice);
}

// With no end, nothing says what the run did next, or whether it was repeatable.
void mark_as_cut() {
  stop_being_strict();
  mark_unrepeatable("the recording has no end to compare the replay with");
}

// Returns whether the recording's records have ended for that reason.
bool reports_damage() {
  const Cause damage = reader.damage();
  if (!damage.empty()) {
    output::error("the replay of '%s' stops at %s: %s", options.replay.c_str(),
                  format_ms(scheduler.now()).c_str(), damage.c_str());
    mark_as_cut();
  }
  return !damage.empty();
}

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
    const auto result = reader.peek<Result>();
    const bool is_past_exit = recorded && recorded->ending != trace::Ending::kStopped &&
                              recorded->ending != trace::Ending::kSignal;
    const int64_t next = result         ? result->virtual_ns
                         : is_past_exit ? recorded->virtual_ns
                                        : INT64_MAX;
    return next >= end.virtual_ns;
  }
  if (killed_by != 0) {
    return end.ending == trace::Ending::kSignal && end.status == killed_by;
  }
  if (!recorded || recorded->ending != end.ending || recorded->status != end.status ||
      recorded->schedule_hash != end.schedule_hash) {
    return false;
  }
  // After a signal, the hash lacks the last slice.
  return end.ending != trace::Ending::kSignal ||
         (recorded->task == end.task && (recorded->ticks == end.ticks || !has_exact_ticks(end)));
}

[[noreturn]] void refuse_replay(const char* why) {
  refuse("cannot replay '%s': %s", options.replay.c_str(), why);
}

// The replay must know beforehand, as the program may never ask for input again.
void look_ahead(bool runs_to_it) {
  for (bool was_killed = false; reader.kind() != trace::Kind::kNone; reader.advance()) {
    const auto killed = reader.peek<recording::Killed>();
    if (runs_to_it && killed && killed->signal > 0 && killed->signal < NSIG) {
      killed_by = killed->signal;
      options.until.ns = std::max<int64_t>(killed->virtual_ns, 1) - 1;
    }
    made_queue |= reader.kind() == Result::kKind && reader.text() == kMakingOfQueue;
    if (const auto end = reader.peek<trace::End>()) {
      has_end = true;
      was_repeatable = end->repeatable != 0;
      has_exited = end->ending == trace::Ending::kExit;
      has_failed = !has_exited && end->ending != trace::Ending::kStopped && !was_killed;
    }
    was_killed |= killed.has_value();
    recorded_end = std::max(recorded_end, VirtualTime{reader.time()});
  }
  if (const Cause damage = reader.damage(); !damage.empty()) {
    is_damaged = true;
    output::warning("'%s' can be replayed only in part: %s", options.replay.c_str(),
                    damage.c_str());
  }
  rewind();
}

// How much earlier or later than the recorded run changed code may do a thing.
constexpr VirtualTime kLeeway{10 * kNsPerMs};

// Changed code may take longer to come to the recorded exit or failure.
void prepare_for_changed_code() {
  if (replayed_version < 3) {
    refuse_replay(
        "it does not say where its inputs came from, which inputs_only needs; record again");
  }
  if (!timeline::load(reader, rewind)) {
    refuse_replay("inputs_only needs all its inputs in memory, and there is too little");
  }
  takes_inputs_only = true;
  end_of_comparison = has_exited ? VirtualTime::infinite() : recorded_end - kLeeway;
  const int64_t more_ns = has_exited   ? recorded_end.value + kNsPerSecond
                          : has_failed ? recorded_end.value / 100 + 10 * kLeeway.value
                                       : 0;
  if (!options.until.ns || (!has_end && *options.until.ns > recorded_end.value)) {
    options.until.ns = recorded_end.value + more_ns;
  }
}

// Whether the text of the options sets this one. A backslash takes the meaning from what follows.
bool is_given(std::string_view text, std::string_view option) {
  for (size_t begin = 0, end = 0; begin < text.size(); begin = ++end) {
    while (end < text.size() && text[end] != ':') {
      end += text[end] == '\\' ? 2 : 1;
    }
    const std::string_view setting = slice(text, begin, end);
    if (is_keyword(trim(slice(setting, 0, setting.find('='))), option)) {
      return true;
    }
  }
  return false;
}

// Of all that a recording has of it.
uint64_t hash_of_model() {
  uint64_t hash =
      hash_text(Text<63>()
                    .format("%" PRId64 " %" PRId64, model.quantum().value, model.tolerance().value)
                    .view());
  for (size_t i = 0; i < model.size(); ++i) {
    const ModelEntry entry = model.entry(i);
    hash =
        hash_text(Text<255>()
                      .format("%" PRIx64 " %s\n%s\n%" PRIu32 " %" PRId64, hash, entry.task.c_str(),
                              entry.phase.c_str(), entry.wcei.rate, entry.wcei.b.value)
                      .view());
  }
  for (const ModelTiming& timing : model.timings()) {
    hash = hash_text(Text<255>()
                         .format("%" PRIx64 " %s\n%" PRId64 " %" PRId64, hash, timing.task.c_str(),
                                 timing.period.value, timing.deadline.value)
                         .view());
  }
  return hash;
}

[[noreturn]] void refuse_option(const char* option, const char* recorded) {
  refuse("cannot replay '%s' with another %s: it was recorded with %s; leave the option '%s' out",
         options.replay.c_str(), option, recorded, option);
}

// `model` is the recording's by now. epoch=now means the time of the recorded run.
void check_options(std::string_view given, uint64_t given_model,
                   const output::RecordingStart& start) {
  const int64_t rate = model.wcei(0).rate;
  if (options.rate.value && *options.rate.value != rate) {
    refuse_option("rate", Text<63>("rate ").append(format_rate(rate).view()).c_str());
  }
  if (!options.model.empty() && given_model != hash_of_model()) {
    refuse_option("model", "the one that 'drts dump' shows");
  }
  if (is_given(given, "seed") && options.seed.value != start.seed) {
    refuse_option("seed", Text<63>().format("seed %" PRIu64, start.seed).c_str());
  }
  if (is_given(given, "cpus") && options.cpus.count != start.cpu_count) {
    refuse_option(
        "cpus", Text<63>("cpus=").append(option::CpuCount{start.cpu_count}.text().view()).c_str());
  }
  const int64_t epoch = start.process.epoch_ns / (1000 * kNsPerMs);
  if (is_given(given, "epoch") && options.epoch.seconds.value_or(epoch) != epoch) {
    refuse_option("epoch", Text<63>().format("epoch %" PRId64, epoch).c_str());
  }
}

// Other tasks may run for ever while one waits for an input that the replay will never give it.
void check_progress(uint64_t look) {
  if (reader.kind() == trace::Kind::kNone && exposed_waiters.first() != nullptr) {
    end_replay_if_over();
  }
  const auto arrival = reader.peek<recording::Arrival>();
  const auto result = reader.peek<Result>();
  const auto end = reader.peek<trace::End>();
  if ((arrival && arrival->look < look) || (result && result->switches < scheduler.switches()) ||
      (end && end->ending == trace::Ending::kExit && end->virtual_ns < scheduler.now().value)) {
    end_in_divergence("runs on", "", scheduler.ticks().value);
  }
}

}  // namespace

void open_replay(std::string_view given) {
  const uint64_t given_model = hash_of_model();
  if (const Cause cause = reader.open(options.replay.c_str(), kRecordingFormat); !cause.empty()) {
    refuse_replay(cause.c_str());
  }
  const auto start = output::read_recording_start(reader, model);
  if (!start) {
    refuse_replay(reader.damage().empty() ? "it is cut short or damaged" : reader.damage().c_str());
  }
  // A search and its schedule files choose their own seeds.
  if (options.schedule.empty()) {
    check_options(given, given_model, *start);
    options.seed.value = start->seed;
  }
  options.cpus.count = start->cpu_count;
  replayed_version = reader.version();
  follows_older_rules |= replayed_version < 3;
  const recording::Process& process = start->process;
  calendar_epoch = {process.epoch_ns};
  feigned_process_id = process.id;
  if (process.until_ns >= 0 && !options.until.ns) {
    options.until.ns = process.until_ns;
  }
  look_ahead(!options.inputs_only.on &&
             (!options.until.ns || options.until.ns == process.until_ns));
  if (options.inputs_only.on) {
    prepare_for_changed_code();
  }
  input_mode = InputMode::kReplay;
}

void begin_replay() {
  sandbox::seal(made_queue || replayed_version < 2 || takes_inputs_only);
  // Being killed marks a run too, and that concerns only its end.
  if (!was_repeatable && killed_by == 0) {
    pass_mark_on("the recording may lack some of its inputs; that run's warnings say which");
  }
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
                              : reader.text() != weights             ? "set of weights or prices"
                                                                     : nullptr;
  if (differs != nullptr) {
    output::warning("'%s' was recorded from a build with another %s", options.replay.c_str(),
                    differs);
  }
  reader.advance();
}

// Returns false if changed code has not come to the exit that was recorded.
static bool check_changed_ending(const trace::End& end) {
  if (!options.schedule.empty()) {
    return true;
  }
  // What is only a little late is no difference, if the run is stopped before it.
  const bool is_stopped = end.ending == trace::Ending::kStopped;
  const VirtualTime limit =
      std::min(end_of_comparison, is_stopped ? scheduler.now() - kLeeway : VirtualTime::infinite());
  if (const timeline::Entry* const unsent = timeline::first_unsent();
      unsent != nullptr && unsent->sent && unsent->time < limit) {
    report_unsent(*unsent->sent, unsent->time);
  }
  if (is_stopped && has_exited && scheduler.now() > recorded_end + kLeeway) {
    output::warning("the recorded run exited at %s, and this one is still going at %s",
                    format_ms(recorded_end).c_str(), format_ms(scheduler.now()).c_str());
    return false;
  }
  if (!has_sent_otherwise) {
    output::note("up to %s, the program sends what the recorded run sent",
                 format_ms(std::min(scheduler.now(), recorded_end)).c_str());
  }
  if (!has_end && scheduler.now() >= recorded_end) {
    output::warning("the recording '%s' %s at %s, so the replay stops there",
                    options.replay.c_str(), is_damaged ? "is damaged" : "was cut short",
                    format_ms(recorded_end).c_str());
    mark_as_cut();
    return !is_damaged;
  }
  return true;
}

// Returns false if the run has ended otherwise than recorded.
static bool check_replayed_ending(const trace::End& end) {
  if (!is_replaying()) {
    return true;
  }
  if (takes_inputs_only) {
    return check_changed_ending(end);
  }
  skip_builds();
  if (reader.kind() == trace::Kind::kNone && killed_by == 0) {
    if (reports_damage()) {
      return false;
    }
    if (end.ending != trace::Ending::kStopped) {
      output::warning("the recording '%s' was cut short, and the replay has run past its end",
                      options.replay.c_str());
      mark_as_cut();
    }
    return true;
  }
  if (has_ended_as_recorded(end)) {
    return true;
  }
  mark_unrepeatable("the replay did not end as the recorded run did");
  output::detail("the replay ends in %s", describe_ending(end).c_str());
  output::detail("the recording has %s", describe_next().c_str());
  return false;
}

void Replaying::on_fork() {
  if (is_replaying()) {
    DRTS_REAL(_exit)(0);
  }
  feigned_process_id = 0;
}

std::optional<Arrival> take_arrival(uint64_t look, VirtualTime latest) {
  if (!is_replaying()) {
    return std::nullopt;
  }
  if (takes_inputs_only) {
    std::optional<Arrival> signal = timeline::take_signal(latest);
    if (signal) {
      signal->virtual_ns = std::max(signal->virtual_ns, scheduler.now().value);
    }
    return signal && signal->signal > 0 && signal->signal < NSIG ? signal : std::nullopt;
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

void end_replay_if_over(const char* where) {
  if (!is_replaying() || takes_inputs_only) {
    return;
  }
  if (killed_by != 0 &&
      (reader.kind() == recording::Killed::kKind || is_past_the_end(scheduler.now()))) {
    if (!was_repeatable) {
      stop_being_strict();
      pass_mark_on("a signal ended it near here; its warnings say if there was another cause");
    }
    end_by_signal(killed_by);
  }
  if (reader.kind() == trace::Kind::kNone) {
    output::flush_program_output();
    if (reports_damage()) {
      input_mode = InputMode::kOver;
      end_process(trace::Ending::kUnsupported, kExitBadInput);
    }
    output::warning("the recording '%s' was cut short, so the replay stops at %s%s%s",
                    options.replay.c_str(), format_ms(scheduler.now()).c_str(),
                    where != nullptr ? ", " : "", where != nullptr ? where : "");
    mark_as_cut();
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
    end_in_divergence("calls ", call, place.ticks);
  }
  advance();
  return *value;
}

void take_bytes(std::span<char> part, size_t left, const char* call) {
  const auto header = reader.peek<recording::Bytes>();
  if (!header || header->left != left || reader.text().size() != part.size()) {
    end_in_divergence(Text<63>().format("takes %zu bytes of data from ", left).c_str(), call, -1);
  }
  std::ranges::copy(reader.text(), part.begin());
  advance();
}

std::optional<recording::Sent> take_sent() {
  const auto sent = reader.peek<recording::Sent>();
  if (sent) {
    advance();
  }
  return sent;
}

void Replaying::on_end(exec::End& end) {
  if (end.stage == exec::End::Stage::kRecord && end.has_cpu && !end.is_untimely) {
    end.is_faulty |= !check_replayed_ending(describe_end(end)) || has_sent_otherwise;
  } else if (end.stage == exec::End::Stage::kReport) {
    sandbox::finish();
  }
}

}  // namespace drts::host
