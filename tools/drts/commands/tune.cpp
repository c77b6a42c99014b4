// drts tune: from a build command to prices, a model and a verdict.
#include <fcntl.h>
#include <cstdio>

#include "commands/command.h"
#include "firmware/command.h"
#include "firmware/tuning.h"
#include "launch/epoch.h"
#include "launch/launcher.h"
#include "launch/rebuild.h"
#include "launch/runtime_options.h"
#include "prices/pricer.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/strings.h"
#include "support/words.h"
#include "tune/folder.h"
#include "tune/outcome.h"
#include "wcei/fit_options.h"

namespace drts::tool {
namespace {

class Tune : public Command {
 public:
  Usage usage() override {
    std::vector<Parameter> parameters{
        {"--build", "COMMAND",
         "A shell command that compiles all of the program anew, with drts-clang.",
         [this](const std::string& command) { request_.build = {"/bin/sh", "-c", command}; }},
        {"-o,--output", "FOLDER", "Write prices.json and model.json here.",
         [this](const std::string& path) { output_ = path; }},
        {"--add", "", "Fit the inputs and machines that the folder was tuned on too.",
         [this](const std::string&) { adds_ = true; }},
        {"--aside", "FUNCTION,...", "Let calls of these library functions run beside higher tasks.",
         [this](const std::string& names) { add_aside(names); }},
        number_option("runs",
                      format("How many runs to time for each build. Default: %" PRId64 ".", runs_),
                      runs_, 1, profile::kMaxRuns),
        {"--spread", "TIME",
         "Pause between those, to take this long and outlast a slow spell of the machine. Default: "
         "7s.",
         [this](const std::string& text) {
           request_.spread_ns = duration_of("spread", text, true);
         }},
        {"--stdin", "FILE", "What the program reads as standard input. Default: nothing.",
         [this](const std::string& path) { request_.input = path; }},
        unit_option(request_.fit),
        margin_option(request_.fit)};
    const std::set<std::string> kept{
        "--clock",           "--cpu",   "--cpus", "--epoch", "--fix-addresses", "--interval",
        "--kernel-priority", "--model", "--spin", "--until", "--user-switch",   "--watchdog"};
    for (Parameter& flag : runtime_options_.flags()) {
      if (flag.name == "--model") {
        flag.help = "Keep this model's deadlines, quantum and tolerance. Default: the folder's.";
      } else if (flag.name == "--interval") {
        flag.help = "As in drts profile. A longer one lets a longer run be measured.";
      } else if (flag.name == "--epoch") {
        flag.help = kCommonEpochHelp;
      }
      if (kept.contains(flag.name)) {
        parameters.push_back(flag);
      }
    }
    return {
        .name = "tune",
        .purpose =
            "Make a program keep time with little CPU lost: build, measure, price and fit it.",
        .example = "drts tune --build 'make -B' -o tuned --until 2s -- ./autopilot",
        .exit_status =
            "0, 1 if a task may not keep time, or 2 if a build or a run fails, or for a mistake.",
        .parameters = parameters,
        .program = &request_.program};
  }

  int execute() override {
    check_arguments();
    const TuneFolder folder(output_);
    if (firmware::is_qemu_command(request_.program)) {
      return tune_firmware(folder);
    }
    complete_request(folder);
    const FitOptions options = request_.fit;
    const std::vector<std::string> build = request_.build;
    std::optional<Tuning> tuning;
    std::optional<Outcome> judged;
    try {
      tuning = tune(std::move(request_));
      judged.emplace(*tuning, options);
    } catch (const Interrupted& interrupted) {
      return interrupted.report("interrupted, so nothing is written; build the program again");
    } catch (const Error&) {
      restore(build, folder);
      throw;
    }
    folder.write(*tuning, adds_);
    const Outcome& outcome = *judged;
    std::printf(
        "\n%s\nAfter %s, the program is built with the prices. From now on:\n"
        "  build with  --drts-prices=%s\n  run with    --model %s\n",
        outcome.text.c_str(), count_of(tuning->runs, "run").c_str(),
        printable(shell_text({folder.prices_path()})).c_str(),
        printable(shell_text({folder.model_path()})).c_str());
    std::fflush(stdout);
    std::ranges::for_each(outcome.warnings, outcome.keeps_time ? print_warning : print_error);
    return outcome.keeps_time ? 0 : kExitNotSchedulable;
  }

 private:
  int tune_firmware(const TuneFolder& folder) const {
    if (adds_ || !request_.aside.empty()) {
      throw Error("--add and --aside are not for firmware");
    }
    try {
      return firmware::tune_firmware({request_.build, request_.program, runtime_options_.parse(),
                                      request_.input, folder.model_path(), folder.prices_path(),
                                      request_.fit.unit_ns, request_.fit.margin})
                 ? 0
                 : kExitNotSchedulable;
    } catch (const Interrupted& interrupted) {
      return interrupted.report("interrupted, so nothing is written; build the firmware again");
    }
  }

  // Leaves the program as the folder's model wants it, or as the command alone builds it.
  static void restore(const std::vector<std::string>& build, const TuneFolder& folder) {
    try {
      const std::optional<Prices> prices = folder.read_prices();
      prices ? rebuild_with(build, kPricesVariable, prices_text(*prices)) : rebuild(build);
    } catch (const Error&) {
      print_warning("the program may be left with trial prices, so build it again");
    } catch (const Interrupted& interrupted) {
      interrupted.report("interrupted, so build the program again");
    }
  }

  void add_aside(std::string_view names) {
    for (; !names.empty(); names = slice(names, std::min(names.find(','), names.size()) + 1)) {
      if (const std::string_view name = trim(slice(names, 0, names.find(','))); !name.empty()) {
        request_.aside.emplace(name);
      }
    }
  }

  void check_arguments() const {
    const Options options = runtime_options_.parse();
    if (request_.build.empty() || output_.empty()) {
      throw Error(
          "give the build command and a folder, as in: drts tune --build 'make -B' -o tuned -- "
          "./app");
    }
    open_file(request_.input, O_RDONLY | O_NONBLOCK);
    if (options.rate.value || !options.replay.empty() || !options.schedule.empty()) {
      throw Error(
          std::string(kOptionsVariable) +
          " must not have 'rate', 'replay' or 'schedule', since drts tune changes the ticks");
    }
  }

  void complete_request(const TuneFolder& folder) {
    request_.runs = static_cast<uint32_t>(runs_);
    request_.options = runtime_options_.text();
    if (std::error_code ignored; runtime_options_.parse().model.empty() &&
                                 std::filesystem::exists(folder.model_path(), ignored)) {
      request_.options = with_option(request_.options, "model", folder.model_path());
    }
    request_.earlier = folder.read_prices();
    for (const auto& [name, shares] : request_.earlier.value_or(Prices()).aside) {
      request_.aside.insert(name);
    }
    if (adds_) {
      request_.measurements = folder.read_measurements();
    }
  }

  RuntimeOptions runtime_options_;
  TuneRequest request_;
  std::string output_;
  int64_t runs_ = request_.runs;
  bool adds_ = false;
};

const Registration kTuneCommand(make_command<Tune>, Topic::kFitting);

}  // namespace
}  // namespace drts::tool
