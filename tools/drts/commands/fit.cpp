// drts fit: makes a model from profiles.
#include "wcei/fit.h"

#include <cstdio>

#include "commands/command.h"
#include "drts/format/number.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/strings.h"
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
        .exit_status = "0, or 2 for a mistake.",
        .parameters = {
            {"PROFILE...", "", "From drts profile: one for each input or machine.",
             [this](const std::string& path) { paths_.push_back(path); }},
            {"-o,--output", "MODEL", "Write the model here. Without it, only print the figures.",
             [this](const std::string& path) { output_ = path; }},
            {"--unit", "TIME",
             "T_unit: a is the lowest rate over any window of this length. Default: 1ms.",
             [this](const std::string& text) {
               options_.unit_ns = duration_of("unit", text, false);
             }},
            {"--margin", "PERCENT",
             format("Allow for everything to take this much longer. Default: %g.",
                    100 * FitOptions().margin),
             [this](const std::string& text) { set_margin(text); }}}};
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
      replace_file(*output_, model_text(fit));
    }
    std::fputs(fit_report(fit, profiles, options_).c_str(), stdout);
    std::fflush(stdout);
    for (const std::string& warning : fit_warnings(fit, profiles)) {
      print_warning(warning);
    }
    return 0;
  }

 private:
  void set_margin(const std::string& text) {
    constexpr int kDigits = 3;
    constexpr int64_t kWhole = 100'000;
    std::string_view number = trim(text);
    number.remove_suffix(number.ends_with('%') ? 1 : 0);
    const auto value =
        in_range(parse_decimal(trim(number), kDigits, Rounding::kNearest), 0, 100 * kWhole);
    if (!value) {
      refuse_value("margin", text, "a percentage from 0 to 10000");
    }
    options_.margin = static_cast<double>(*value) / kWhole;
  }

  std::vector<std::string> paths_;
  std::optional<std::string> output_;
  FitOptions options_;
};

const Registration kRegistration(make_command<FitCommand>, Topic::kFitting);

}  // namespace
}  // namespace drts::tool
