#include "firmware/subject.h"

#include <cinttypes>

#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool::firmware {
namespace {

// Up to a quarter faster.
uint32_t rate_with_seed(uint32_t rate, uint64_t seed) {
  constexpr uint32_t kSteps = 1024;
  const uint64_t step = seed != 0 ? hash_text(std::to_string(seed)) % kSteps + 1 : 0;
  return rate + static_cast<uint32_t>(rate * step / kSteps / 4);
}

}  // namespace

Subject::Subject(const std::vector<std::string>& words, const Options& options)
    : command_(words), image_(command_.image()), options_(options), settings_(image_.settings()) {
  for (const auto& [name, is_set] : {std::pair("interval", options.interval.is_set()),
                                     {"plan", !options.plan.empty()},
                                     {"trace_last", options.trace_last.ns.has_value()},
                                     {"strict", options.strict.on}}) {
    if (is_set) {
      throw Error(format("firmware cannot have the option '%s'", name));
    }
  }
  if (options.cpus.count > 1) {
    throw Error("firmware has one CPU; leave the option 'cpus' out");
  }
  for (const Module& module : image_.modules()) {
    if (module.poll_bound != settings_.model.poll_bound) {
      throw Error("give the same --drts-latency to compile and to link " + quote(image_.path()));
    }
  }
  read_model();
  settings_.flags = fw::Settings::kTraces |
                    (options_.clock.is_virtual ? fw::Settings::kVirtualClock : 0) |
                    (!options_.record.empty() ? fw::Settings::kRecords : 0) |
                    (options_.sample.value != 0 ? fw::Settings::kTellsPolls : 0);
  if (!options_.replay.empty()) {
    if (!options_.record.empty()) {
      throw Error("a run cannot both record and replay");
    }
    recording_ = read_recording(options_.replay.c_str());
    check_replay_options(*recording_);
    options_.until.ns = options_.until.ns ? options_.until.ns : recording_->until_ns;
  }
  settings_.until = options_.until.ns ? image_.cycles_of(*options_.until.ns) : fw::kNever;
  if (recording_ && options_.inputs_only.on) {
    learn_inputs();
  }
}

void Subject::read_model() {
  const auto model = std::make_unique<Model>();
  Problem problem;
  if (!options_.schedule.empty()) {
    schedule_ = std::make_unique<Schedule>();
    const option::Path path = options_.schedule;
    if (!schedule_->read(path.c_str(), options_, *model, problem)) {
      throw Error(printable(problem.view()));
    }
  }
  if (schedule_ ? !schedule_->read_given_model(options_, *model, problem)
                : !options_.model.empty() && !model->read(options_.model.c_str(), problem)) {
    throw Error(printable(problem.view()));
  }
  if ((schedule_ && schedule_->has_model) || !options_.model.empty()) {
    fw::use_model(model->wcei(0), model->tolerance(), settings_);
  }
  if (options_.rate.value) {
    settings_.model.rate = fw::rate_per_cycle(*options_.rate.value, settings_.cpu_hz);
  }
}

// A replay takes its model from the log, so other options for it would be ignored. With
// inputs_only, a seed varies the log's model.
void Subject::check_replay_options(const Recording& recording) const {
  const auto refuse = [&](const char* option) {
    throw Error(
        format("cannot replay %s with another %s than it was recorded with; leave the "
               "option '%s' out",
               quote(options_.replay.view()).c_str(), option, option));
  };
  const fw::Model& recorded = recording.model;
  const bool has_other_rate = rate_with_seed(settings_.model.rate, recording.seed) != recorded.rate;
  if (options_.rate.value && has_other_rate) {
    refuse("rate");
  }
  if (!options_.model.empty() && (has_other_rate || settings_.model.b != recorded.b)) {
    refuse("model");
  }
  if (options_.is_given("seed") && !options_.inputs_only.on &&
      options_.seed.value != recording.seed) {
    refuse("seed");
  }
}

// The log has neither times nor addresses, so one exact replay tells them.
void Subject::learn_inputs() {
  Plan replay = plan(0);
  replay.departures.clear();
  replay.tick_limit = replay.cycle_limit = fw::kNever;
  replay.machine.settings.flags = fw::Settings::kTraces | fw::Settings::kVirtualClock |
                                  fw::Settings::kReplays | fw::Settings::kTellsInputs;
  replay.machine.is_silent = true;
  Contexts contexts(image_);
  Outcome outcome = run_firmware(command_, image_, replay, contexts);
  if (outcome.cause == fw::Ending::kDeparts) {
    throw Error("at " + milliseconds(image_.ns_of(contexts.last().cycles)) + ", " +
                quote(image_.path()) + " departs from " + quote(options_.replay.view()) +
                ", which fits only the source and the --drts- options that were recorded; to check "
                "a change, record again with 'drts run --record', and search that recording");
  }
  inputs_ = std::move(outcome.inputs);
  settings_.model = outcome.model;
  if (outcome.cause == fw::Ending::kLogEnds || outcome.cause == fw::Ending::kLogIsFull) {
    settings_.until = std::min(settings_.until, contexts.last().cycles);
  }
}

Plan Subject::plan(uint64_t seed) const {
  Plan plan{.machine = {.settings = settings_, .merges_outputs = !options_.sandbox.empty()},
            .inputs = inputs_,
            .watchdog_ns = options_.watchdog.ns.value_or(0)};
  fw::Settings& settings = plan.machine.settings;
  settings.model.rate = rate_with_seed(settings.model.rate, seed);
  if (inputs_) {
    settings.flags |= fw::Settings::kIsServed;
  } else if (recording_) {
    settings.flags |= fw::Settings::kReplays;
    plan.machine.log = recording_->log;
  }
  if (schedule_) {
    plan.departures.assign(schedule_->departures.begin(),
                           schedule_->departures.begin() + schedule_->departure_count);
    plan.is_of_search = true;
    if (schedule_->tick_limit.value != 0) {
      plan.tick_limit = schedule_->tick_limit.value;
    }
    if (schedule_->time_limit.value != 0) {
      plan.cycle_limit = image_.cycles_of(schedule_->time_limit.value);
    }
  }
  return plan;
}

void Subject::judge(Outcome& outcome, const Contexts& contexts) const {
  const std::string hash = format("%016" PRIx64, contexts.last().hash);
  if (schedule_ && !schedule_->hash.empty() && !is_keyword(schedule_->hash.view(), hash)) {
    print_warning("the schedule's hash is not the one in " + quote(options_.schedule.view()) +
                  ", so the source or the options have changed");
  }
  if (!recording_ || inputs_ || !recording_->end || outcome.is_interrupted ||
      outcome.status == kExitBadInput || options_.until.ns != recording_->until_ns) {
    return;
  }
  // The log of a run that was cut short may end a little before the run did.
  const trace::End& end = *recording_->end;
  if (end.ending != trace::Ending::kSignal && end.schedule_hash != contexts.last().hash) {
    print_error("the replay has another schedule than " + quote(options_.replay.view()) +
                "; build the same source, with the same --drts- options, or record again");
    outcome.ending = trace::Ending::kStopped;
    outcome.status = kExitBadInput;
  }
}

}  // namespace drts::tool::firmware
