// drts verify: runs a program under changing conditions, and compares each run with the first.
#include <cstdio>
#include <sstream>

#include "commands/command.h"
#include "firmware/command.h"
#include "launch/causes.h"
#include "launch/epoch.h"
#include "launch/run_outputs.h"
#include "launch/trial.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/first_difference.h"
#include "support/strings.h"
#include "trace/comparison.h"

namespace drts::tool {
namespace {

constexpr int64_t kDefaultRuns = 4;
constexpr int64_t kMaxRuns = 1'000'000;

// Each of these two gives a report, which is empty if all is well.

std::string check_ending(const Trial& trial) {
  return trial.bad_ending ? "The program " + *trial.bad_ending + " (" + trial.label + ").\n" : "";
}

std::string check_agreement(const Trial& a, const Trial& b) {
  const Comparison schedules = compare_schedules({a.trace, a.label}, {b.trace, b.label});
  if (!schedules.equal) {
    return schedules.report;
  }
  const auto report = [&](const std::string& what, const std::string& in_a,
                          const std::string& in_b) {
    return what + " (A is " + a.label + ", B is " + b.label + "):\n  A " + in_a + "\n  B " + in_b +
           "\n";
  };
  // Compare the summaries' hashes too, since a full disk may have cut the traces short.
  if (a.summary.schedule_hash != b.summary.schedule_hash) {
    return report("The schedule hashes differ", a.summary.schedule_hash, b.summary.schedule_hash);
  }
  if (a.status != b.status) {
    return report("The exit statuses differ", a.status.describe(), b.status.describe());
  }
  if (const auto difference = first_difference(a.output, b.output)) {
    return report("The schedules are the same, but standard output differs at line " +
                      std::to_string(difference->line),
                  difference->a, difference->b);
  }
  return "";
}

std::string describe_epoch(std::optional<int64_t> epoch, const Options& options) {
  if (epoch) {
    return format("Every run had --epoch %" PRId64 ".\n", *epoch);
  }
  const option::Path& file = options.replay.empty() ? options.schedule : options.replay;
  return "Every run had the epoch that goes with " + quote(file.view()) + ".\n";
}

class Verify : public Command {
 public:
  Usage usage() override {
    std::vector<Parameter> parameters = runtime_options_.flags();
    parameters.insert(
        parameters.begin(),
        {"--runs", "N", format("How many runs. Default: %" PRId64 ".", kDefaultRuns),
         [this](const std::string& text) { runs_ = number_of("runs", text, 2, kMaxRuns); }});
    parameters.insert(
        parameters.begin() + 1,
        {"--waive", "WORDS,...",
         "Accept the causes of an unrepeatable run that have these words, such as a call's name.",
         [this](const std::string& text) {
           std::istringstream list(text + ",");
           for (std::string words; std::getline(list, words, ',');) {
             causes_.waive(std::string(trim(words)));
           }
         }});
    for (Parameter& parameter : parameters) {
      if (parameter.name == "--clock") {
        parameter.help = "Use only this clock. Default: both.";
      } else if (parameter.name == "--isolate") {
        parameter.help = kIsolateHelp;
      } else if (parameter.name == "--epoch") {
        parameter.help = kCommonEpochHelp;
      } else if (parameter.name == "--trace" || parameter.name == "--summary") {
        parameter.help = "Keep the first run's " + parameter.name.substr(2) + " in this file.";
      }
    }
    return {.name = "verify",
            .purpose = "Check that a program's schedule and output repeat, under load too.",
            .example = "drts verify --runs 8 -- ./autopilot",
            .exit_status =
                "0 if the runs agree, 1 if they do not, may not or fail, or 2 for a mistake.",
            .parameters = parameters,
            .program = &program_};
  }

  int execute() override {
    try {
      const Options options = runtime_options_.parse();
      check_run_outputs(options, program_);
      check_repeatable_model(options);
      const TrialRunner runner(program_, runtime_options_);
      return isolated_if_possible([&] { return verify(options, runner); });
    } catch (const Interrupted& interrupted) {
      return interrupted.report("interrupted, so nothing is verified");
    }
  }

 private:
  int verify(const Options& options, const TrialRunner& runner) {
    const std::array<std::pair<std::string, std::string Trial::*>, 2> kept{
        {{options.trace.c_str(), &Trial::trace}, {options.summary.c_str(), &Trial::summary_file}}};
    const Trial first = runner.run(0);
    for (const auto& [path, file] : kept) {
      if (!path.empty()) {
        copy_contents(first.*file, path);
      }
    }

    // Only a difference ends the check. It is worth knowing that a crash or a deadlock repeats, and
    // whether an input that came from outside changed anything.
    causes_.add(first);
    std::string fault;
    std::string ending = check_ending(first);
    for (int64_t i = 1; i < runs_ && fault.empty(); ++i) {
      const Trial trial = runner.run(i);
      causes_.add(trial);
      fault = check_agreement(first, trial);
      ending = ending.empty() ? check_ending(trial) : ending;
    }
    if (fault.empty()) {
      report_agreement(first);
    }
    // Firmware has no calendar.
    const std::string epoch =
        firmware::is_qemu_command(program_) ? "" : describe_epoch(runner.epoch(), options);
    std::fputs((fault + causes_.report() + ending + epoch).c_str(), stdout);
    causes_.warn_of_idle_waivers();
    return fault.empty() && ending.empty() && !causes_.any_stands() ? 0 : kExitDifferent;
  }

  void report_agreement(const Trial& first) const {
    const std::string clocks = runtime_options_.has_flag("clock")
                                   ? "the " + first.summary.clock + " clock"
                                   : "both clocks";
    std::printf("%" PRId64 " runs agree, on %s, with and without load; each %s.\n", runs_,
                clocks.c_str(), first.status.describe().c_str());
    std::printf("Schedule %s has %s and %s.\n", first.summary.schedule_hash.c_str(),
                count_of(first.summary.switches, "switch", "switches").c_str(),
                count_of(first.summary.preemptions, "preemption").c_str());
    if (first.summary.preemptions == 0) {
      print_warning(
          "no task was preempted, so these runs show little; a lower --rate makes jobs last "
          "longer");
    }
  }

  RuntimeOptions runtime_options_;
  std::vector<std::string> program_;
  Causes causes_;
  int64_t runs_ = kDefaultRuns;
};

const Registration kVerifyCommand(make_command<Verify>, Topic::kRunning);

}  // namespace
}  // namespace drts::tool
