#include "io/replay_start.h"

#include "host/ending.h"
#include "io/replay.h"
#include "io/replayed_file.h"
#include "io/sent.h"
#include "io/timeline.h"
#include "output/message.h"
#include "output/recording_start.h"
#include "sandbox/sandbox.h"

namespace drts::host {
namespace {

using replayed_file::reader;
using replayed_file::recorded_run;

void rewind() {
  reader.rewind();
  output::read_recording_start(reader, model);
}

[[noreturn]] void refuse_replay(const char* why) {
  refuse("cannot replay '%s': %s", options.replay.c_str(), why);
}

// Reads the file through. `runs_to_end`: the replay is to die where a signal killed that run.
void look_ahead(bool runs_to_end) {
  for (bool was_killed = false; reader.kind() != trace::Kind::kNone; reader.advance()) {
    const auto killed = reader.peek<recording::Killed>();
    if (runs_to_end && killed && killed->signal > 0 && killed->signal < NSIG) {
      recorded_run.killed_by = killed->signal;
      options.until.ns = std::max<int64_t>(killed->virtual_ns, 1) - 1;
    }
    recorded_run.made_queue |=
        reader.kind() == recording::Result::kKind && reader.text() == kMakingOfQueue;
    if (const auto end = reader.peek<trace::End>()) {
      recorded_run.has_end = true;
      // What made drts end that run, such as the option `strict`, may not end this one.
      if (end->ending == trace::Ending::kUnsupported && !options.inputs_only.on) {
        options.until.ns =
            std::min(options.until.ns.value_or(INT64_MAX), std::max<int64_t>(end->virtual_ns, 0));
      }
      recorded_run.was_repeatable = end->repeatable != 0;
      recorded_run.has_exited = end->ending == trace::Ending::kExit;
      recorded_run.has_failed =
          !recorded_run.has_exited && end->ending != trace::Ending::kStopped && !was_killed;
    }
    was_killed |= killed.has_value();
    recorded_run.end_time = std::max(recorded_run.end_time, VirtualTime{reader.time()});
  }
  if (const Cause damage = reader.damage(); !damage.empty()) {
    recorded_run.is_damaged = true;
    output::warning("'%s' can be replayed only in part: %s", options.replay.c_str(),
                    damage.c_str());
  }
  rewind();
}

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
  end_of_comparison = recorded_run.has_exited ? VirtualTime::infinite()
                                              : recorded_run.end_time - replayed_file::kLeeway;
  const int64_t more_ns = recorded_run.has_exited   ? recorded_run.end_time.value + kNsPerSecond
                          : recorded_run.has_failed ? recorded_run.end_time.value / 100 +
                                                          10 * replayed_file::kLeeway.value
                                                    : 0;
  if (!options.until.ns ||
      (!recorded_run.has_end && *options.until.ns > recorded_run.end_time.value)) {
    options.until.ns = recorded_run.end_time.value + more_ns;
  }
}

[[noreturn]] void refuse_option(const char* option, const char* recorded) {
  refuse("cannot replay '%s' with another %s: it was recorded with %s; leave the option '%s' out",
         options.replay.c_str(), option, recorded, option);
}

// `model` is the recording's by now. epoch=now means the time of the recorded run.
void check_options(uint64_t given_model, const output::RecordingStart& start) {
  const int64_t rate = model.wcei(0).rate;
  if (options.rate.value && *options.rate.value != rate) {
    refuse_option("rate", Text<63>("rate ").append(format_rate(rate).view()).c_str());
  }
  if (!options.model.empty() && given_model != model.hash()) {
    refuse_option("model", "the one that 'drts dump' shows");
  }
  if (options.is_given("seed") && options.schedule.empty() && options.seed.value != start.seed) {
    refuse_option("seed", Text<63>().format("seed %" PRIu64, start.seed).c_str());
  }
  if (options.is_given("cpus") && options.cpus.count != start.cpu_count) {
    refuse_option(
        "cpus", Text<63>("cpus=").append(option::CpuCount{start.cpu_count}.text().view()).c_str());
  }
  const int64_t epoch = start.process.epoch_ns / (1000 * kNsPerMs);
  if (options.is_given("epoch") && options.epoch.seconds.value_or(epoch) != epoch) {
    refuse_option("epoch", Text<63>().format("epoch %" PRId64, epoch).c_str());
  }
}

}  // namespace

void open_replay() {
  if (!options.record.empty()) {
    refuse("%s: options 'record' and 'replay' do not go together", kOptionsVariable);
  }
  const uint64_t given_model = model.hash();
  if (const Cause cause = reader.open(options.replay.c_str(), kRecordingFormat); !cause.empty()) {
    refuse_replay(cause.c_str());
  }
  if (reader.version() == 2) {
    refuse_replay("it has version 2, which only firmware can replay; record this program again");
  }
  const auto start = output::read_recording_start(reader, model);
  if (!start) {
    refuse_replay(reader.damage().empty() ? "it is cut short or damaged" : reader.damage().c_str());
  }
  check_options(given_model, *start);
  // A schedule file has the seed of its own run of the search.
  if (options.schedule.empty()) {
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
  sandbox::seal(recorded_run.made_queue || replayed_version < 3 || takes_inputs_only);
  // Being killed marks a run too, and that concerns only its end.
  if (!recorded_run.was_repeatable && recorded_run.killed_by == 0) {
    replayed_file::pass_mark_on(
        "the recording may lack some of its inputs; that run's warnings say which");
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

}  // namespace drts::host
