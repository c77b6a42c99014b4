// drts calibrate: fits the weights to a machine.
#include <cmath>

#include "calibration/counting.h"
#include "calibration/kernels.h"
#include "calibration/solver.h"
#include "calibration/weights_text.h"
#include "commands/command.h"
#include "launch/launcher.h"
#include "launch/rebuild.h"
#include "launch/runtime_options.h"
#include "solver/linear_program.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/strings.h"
#include "support/table.h"
#include "support/words.h"
#include "wcei/model_text.h"

namespace drts::tool {
namespace {

// A program that is faster than the loads still needs a rate that a model can express.
constexpr int64_t kMostScale = 200;

std::string tables_of(std::span<const Load> loads, const Weights& before, const Weights& fitted) {
  Table rates({"Load", "ms", "Ticks/ns before", "Ticks/ns fitted"}, 1);
  for (const Load& load : loads) {
    rates.add({load.name, format("%.2f", load.ns / kNsPerMs),
               format("%.2f", load.ticks_under(before) / load.ns),
               format("%.1f", load.ticks_under(fitted) / load.ns)});
  }
  rates.add({"spread", "", format("%.3f", spread_of(loads, before)),
             format("%.3f", spread_of(loads, fitted))});
  Table weights({"Weight", "Before", "Fitted"}, 1);
  for (size_t i = 0; i < kClasses; ++i) {
    const bool is_paid =
        std::ranges::any_of(loads, [&](const Load& load) { return load.counts[i] > 0; });
    weights.add({std::string(Weights::kKeys[i]) + (is_paid ? "" : " (not used, so only scaled)"),
                 std::to_string(before[static_cast<Weight>(i)]),
                 std::to_string(fitted[static_cast<Weight>(i)])});
  }
  return rates.render() + "\n" + weights.render();
}

class Calibrate : public Command {
 public:
  Usage usage() override {
    std::vector<Parameter> parameters{
        {"[PROFILE...]", "", "Fit to these, and not to the built-in kernels. Needs --build.",
         [this](const std::string& path) { paths_.push_back(path); }},
        {"-o,--output", "FILE", "Write the weights to this file.",
         [this](const std::string& path) { output_ = path; }},
        number_option("scale", "The ticks per ns to aim at. Default: 50.", scale_, 1, kMostScale),
        {"--flags", "FLAGS", "More for the kernels than -O2, as in --flags=--drts-count=optimized.",
         [this](const std::string& flags) { flags_ = flags; }},
        {"--build", "COMMAND", "A shell command that compiles the profiled programs anew.",
         [this](const std::string& command) { recipe_.build = {"/bin/sh", "-c", command}; }},
        {"--stdin", "FILE", "What they read as standard input. Default: nothing.",
         [this](const std::string& path) { recipe_.input = path; }}};
    for (Parameter& flag : runtime_options_.flags()) {
      if (flag.name == "--model" || flag.name == "--rate" || flag.name == "--seed" ||
          flag.name == "--until") {
        flag.help = "As it was given to drts profile.";
        parameters.push_back(flag);
      } else if (flag.name == "--epoch") {
        flag.help = "Run the programs with this one. Default: that of each profile.";
        parameters.push_back(flag);
      }
    }
    return {.name = "calibrate",
            .purpose = "Fit the weights to this machine, or to profiles.",
            .example = "drts calibrate -o weights.json",
            .exit_status = "0, or 2 for a mistake.",
            .parameters = parameters};
  }

  int execute() override {
    check_arguments();
    recipe_.options = runtime_options_.text();
    try {
      paths_.empty() ? fit(measure_kernels(flags_), Weights()) : fit_to_profiles();
      return 0;
    } catch (const Interrupted& interrupted) {
      return interrupted.report("interrupted");
    }
  }

 private:
  void check_arguments() const {
    runtime_options_.parse();
    if (output_.empty()) {
      throw Error("name the file for the weights, as in '-o weights.json'");
    }
    check_writable(output_);
    if (is_profile(output_)) {
      throw Error("the weights would replace the profile " + quote(output_));
    }
    if (paths_.empty() != recipe_.build.empty()) {
      throw Error(
          "profiles and --build go together, as in: drts calibrate --build 'make -B' app.profile "
          "-o weights.json");
    }
    if (!paths_.empty() && !flags_.empty()) {
      throw Error("--flags is for the built-in kernels; put your own in the --build command");
    }
    for (const char* flag : {"model", "rate", "seed", "epoch", "until"}) {
      if (paths_.empty() && runtime_options_.has_flag(flag)) {
        throw Error(
            format("--%s is for running profiled programs again, and not for the kernels", flag));
      }
    }
  }

  void fit_to_profiles() {
    std::vector<Profile> profiles;
    for (const std::string& path : paths_) {
      profiles.push_back(read_profile(path));
      if (const auto why = why_mismatched(profiles.front(), profiles.back())) {
        throw Error(*why);
      }
      if (profiles.back().command.empty()) {
        throw Error("the profile " + quote(path) + " names no command to run");
      }
    }
    const Weights before = weights_of(profiles.front());
    // The runtime would refuse the model with the trial weights.
    const TemporaryFolder folder;
    if (const Options options = runtime_options_.parse(); !options.model.empty()) {
      Functions model = Functions::of_run(options.model.c_str(), std::nullopt);
      model.fitted_to = {};
      replace_file(folder.file("model.json"), model_text(model));
      recipe_.options = with_option(recipe_.options, "model", folder.file("model.json"));
    }
    try {
      check_recipe(profiles, recipe_);
      fit(count_classes(profiles, recipe_), before);
    } catch (...) {
      print_warning("the programs may be left with trial weights, so build them again");
      throw;
    }
    rebuild(recipe_.build);
  }

  void fit(const std::vector<Load>& loads, const Weights& before) const {
    if (loads.empty()) {
      throw Error("no task or phase runs counted code for 0.1 ms, so there is nothing to fit");
    }
    const Weights fitted =
        fit_weights(loads, before, static_cast<double>(scale_), installed_solver());
    double lowest = INFINITY;
    for (const Load& load : loads) {
      lowest = std::min(lowest, load.ticks_under(fitted) / load.ns);
    }
    const std::string note =
        format("About %" PRId64 " ticks per ns; the slowest load had %.3g.", scale_, lowest);
    replace_file(output_, weights_text(fitted, "From drts calibrate. " + note));
    std::printf("%s\n%s G is %" PRId64 " ticks.\n", tables_of(loads, before, fitted).c_str(),
                note.c_str(), fitted.poll_bound());
    std::printf(
        "Build with --drts-weights=%s. No earlier model or rate fits the new ticks: run with\n"
        "--rate %.3g until you have fitted another.\n",
        shell_text({output_}).c_str(), lowest / 2);
    std::fflush(stdout);
  }

  RuntimeOptions runtime_options_;
  std::vector<std::string> paths_;
  std::string output_;
  std::string flags_;
  Recipe recipe_;
  int64_t scale_ = 50;
};

const Registration kCalibrateCommand(make_command<Calibrate>, Topic::kFitting);

}  // namespace
}  // namespace drts::tool
