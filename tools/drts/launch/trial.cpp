#include "launch/trial.h"

#include <fcntl.h>

#include "launch/bad_ending.h"
#include "launch/cpu_load.h"
#include "launch/epoch.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

struct Conditions {
  bool virtual_clock;
  bool loaded;
};

// In this order, even two runs differ in both the clock and the load, and four cover every
// combination.
constexpr std::array<Conditions, 4> kRotation{
    {{true, false}, {false, true}, {false, false}, {true, true}}};

}  // namespace

std::optional<int64_t> TrialRunner::epoch() const {
  const bool uses_real_clock = !options_.has_flag("clock") || !options_.parse().clock.is_virtual;
  return common_epoch(options_.text(), default_epoch(uses_real_clock));
}

Trial TrialRunner::run(int64_t index) const {
  Conditions conditions = kRotation[static_cast<size_t>(index) % kRotation.size()];
  if (options_.has_flag("clock")) {
    conditions.virtual_clock = options_.parse().clock.is_virtual;
  }
  const char* clock = conditions.virtual_clock ? "virtual" : "real";
  const std::string stem = folder_.file(index == 0 ? "first" : "later");
  Trial trial{.label = format("run %" PRId64 " on the %s clock%s", index + 1, clock,
                              conditions.loaded ? " under load" : ""),
              .trace = stem + ".trace",
              .output = stem + ".output",
              .summary_file = stem + ".json",
              .status = {},
              .summary = {},
              .bad_ending = {}};

  // Standard error is not compared, as the runtime reports real time there. Once is enough.
  const FileDescriptor nowhere = open_file("/dev/null", O_WRONLY);
  const FileDescriptor output = open_file(trial.output, O_WRONLY | O_CREAT | O_TRUNC);
  const Streams streams{input_.rewind(), output.get(), index == 0 ? STDERR_FILENO : nowhere.get()};
  std::string options = with_option(
      with_option(with_seeded_random(options_.text()), "clock", clock), "trace", trial.trace);
  if (const std::optional<int64_t> seconds = epoch()) {
    options = with_option(options, "epoch", std::to_string(*seconds));
  }

  std::optional<CpuLoad> load;
  if (conditions.loaded) {
    load.emplace();
  }
  const ProgramRun run =
      run_program(launcher_, program_, isolation_.apply(options), trial.summary_file, streams);
  load.reset();
  run.termination.throw_if_interrupted();
  isolation_.finish(run.termination.status);
  if (!run.summary) {
    throw Error("in " + trial.label + ", " + run.why_no_summary);
  }
  trial.status = run.termination.status;
  trial.summary = *run.summary;
  trial.bad_ending = bad_ending(trial.trace, options_.parse(), trial.status);
  return trial;
}

}  // namespace drts::tool
