// drts phases: finds a program's phases in a profile, for the pass to mark.
#include <cstdio>

#include "commands/command.h"
#include "phases/phases_text.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/strings.h"
#include "support/words.h"

namespace drts::tool {
namespace {

class PhasesCommand : public Command {
 public:
  Usage usage() override {
    return {.name = "phases",
            .purpose = "Find where a program's rate changes, and the lines that mark its phases.",
            .example = "drts phases app.profile -o phases.json",
            .exit_status = "0, whether or not there are phases, or 2 for a mistake.",
            .parameters = {{"PROFILE", "", "From drts profile.",
                            [this](const std::string& path) { path_ = path; }},
                           {"-o,--output", "FILE",
                            "Write the file for --drts-phases. Without it, only list the phases.",
                            [this](const std::string& path) { output_ = path; }}}};
  }

  int execute() override {
    if (output_ && is_profile(*output_)) {
      throw Error("the phases would replace the profile " + quote(*output_));
    }
    const Profile profile = read_profile(path_);
    const std::vector<FoundPhase> phases = find_phases(profile);
    if (output_) {
      replace_file(*output_, phases_text(phases, profile));
    }

    if (phases.empty()) {
      std::puts(
          "No phases: no task's rate changes by enough, and for long enough, to gain by them.");
      return 0;
    }
    std::fputs(phases_table(phases).c_str(), stdout);
    if (output_) {
      std::printf("\nBuild with --drts-phases=%s, then profile and fit again.\n",
                  shell_text({*output_}).c_str());
    }
    std::fflush(stdout);
    if (profile.phases.size() > 1) {
      print_warning(quote(path_) + " has phases already; these were found without regard to them");
    }
    return 0;
  }

 private:
  std::string path_;
  std::optional<std::string> output_;
};

const Registration kPhasesCommand(make_command<PhasesCommand>, Topic::kFitting);

}  // namespace
}  // namespace drts::tool
