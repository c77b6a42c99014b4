// drts profile: times the same intervals of ticks in several runs of one schedule.
#include <cstdio>
#include <filesystem>

#include "commands/command.h"
#include "launch/epoch.h"
#include "launch/launcher.h"
#include "launch/run_outputs.h"
#include "launch/runtime_options.h"
#include "profile/overview.h"
#include "profile/profiler.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/strings.h"
#include "wcei/account.h"

namespace drts::tool {
namespace {

class ProfileCommand : public Command {
 public:
  Usage usage() override {
    std::vector<Parameter> parameters{
        {"-o,--output", "FILE", "Write the profile to this file.",
         [this](const std::string& path) { output_ = path; }},
        {"--runs", "N", format("How many runs to time. Default: %u.", request_.runs),
         [this](const std::string& text) { set_runs(text); }},
        {"--spread", "TIME",
         "Pause between them, to take this long and outlast a slow spell of the machine. Default: "
         "0.",
         [this](const std::string& text) {
           request_.spread_ns = duration_of("spread", text, true);
         }}};
    for (Parameter& flag : runtime_options_.flags()) {
      if (flag.name == "--interval") {
        flag.help =
            format("The length of an interval: ticks, or about this much real time. Default: %s.",
                   kDefaultInterval);
      } else if (flag.name == "--clock") {
        flag.help =
            "The virtual clock is quicker, but misses the cold caches after a sleep. Default: "
            "real.";
      } else if (flag.name == "--record") {
        flag.help =
            "Record the first run here, and time replays of it. Default: a temporary file, if the "
            "program takes input from outside.";
      } else if (flag.name == "--epoch") {
        flag.help = kCommonEpochHelp;
      } else if (flag.name == "--trace" || flag.name == "--summary") {
        flag.help = "Keep the first timed run's " + flag.name.substr(2) + " in this file.";
      }
      if (flag.name != "--sample" && flag.name != "--plan" && flag.name != "--tally") {
        parameters.push_back(flag);
      }
    }
    return {.name = "profile",
            .purpose = "Measure real time against ticks, over several runs of one schedule.",
            .example = "drts profile -o app.profile --until 2s -- ./autopilot",
            .exit_status = "0, or 2 if a run fails, if the runs differ, or for a mistake.",
            .parameters = parameters,
            .program = &request_.program};
  }

  int execute() override {
    check_output();
    request_.options = runtime_options_.text();
    try {
      const Profile profile = record_profile(request_);
      write_profile(profile, output_);
      std::fputs(overview_of(profile).c_str(), stdout);
      if (!runtime_options_.parse().model.empty()) {
        std::fputs(Account(profile, functions_of(profile), kNsPerMs).headline().c_str(), stdout);
      }
      return 0;
    } catch (const Interrupted& interrupted) {
      return interrupted.report("interrupted, so no profile is written");
    }
  }

 private:
  void set_runs(const std::string& text) {
    request_.runs = static_cast<uint32_t>(number_of("runs", text, 1, profile::kMaxRuns));
  }

  void check_output() const {
    if (output_.empty()) {
      throw Error("name the file for the profile, as in '-o app.profile'");
    }
    for (const std::string& word : request_.program) {
      if (std::error_code ignored; std::filesystem::is_regular_file(word, ignored) &&
                                   std::filesystem::equivalent(output_, word, ignored)) {
        throw Error("the profile " + quote(output_) + " would replace another file of this run");
      }
    }
    check_run_outputs(runtime_options_.parse(), request_.program, {output_});
  }

  RuntimeOptions runtime_options_;
  ProfileRequest request_;
  std::string output_;
};

const Registration kProfileCommand(make_command<ProfileCommand>, Topic::kMeasuring);

}  // namespace
}  // namespace drts::tool
