// drts fit: makes a model from profiles.
#include "wcei/fit.h"

#include <cstdio>

#include "commands/command.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/strings.h"
#include "wcei/fit_check.h"
#include "wcei/fit_options.h"
#include "wcei/fit_report.h"
#include "wcei/model_text.h"

namespace drts::tool {
namespace {

class FitCommand : public Command {
 public:
  Usage usage() override {
    return {
        .name = "fit",
        .purpose = "Fit a WCEI function to each task and phase, as a bound over profiles.",
        .example = "drts fit day.profile night.profile --unit 500us -o model.json",
        .exit_status =
            "0, 1 if the profiled tasks would not keep time under the model, or 2 for a mistake.",
        .parameters = {
            {"PROFILE...", "", "From drts profile: one for each input or machine.",
             [this](const std::string& path) { paths_.push_back(path); }},
            {"-o,--output", "MODEL", "Write the model here. Without it, only print the figures.",
             [this](const std::string& path) { output_ = path; }},
            unit_option(options_),
            margin_option(options_)}};
  }

  int execute() override {
    if (output_ && is_profile(*output_)) {
      throw Error("the model would replace the profile " + quote(*output_));
    }
    std::vector<Profile> profiles;
    profiles.reserve(paths_.size());
    for (const std::string& path : paths_) {
      profiles.push_back(read_profile(path));
    }
    const Fit fit = fit_profiles(profiles, options_);
    if (output_) {
      replace_file(*output_, model_text(functions_of(fit)));
    }
    std::fputs(fit_report(fit, profiles, options_).c_str(), stdout);
    std::fflush(stdout);
    for (const std::string& warning : fit_warnings(fit, profiles)) {
      print_warning(warning);
    }
    const std::vector<std::string> faults = fit_faults(fit, profiles);
    std::ranges::for_each(faults, print_error);
    return faults.empty() ? 0 : kExitNotSchedulable;
  }

 private:
  std::vector<std::string> paths_;
  std::optional<std::string> output_;
  FitOptions options_;
};

const Registration kFitCommand(make_command<FitCommand>, Topic::kFitting);

}  // namespace
}  // namespace drts::tool
