// drts report: a run as one HTML page.
#include <cstdio>

#include "analysis/same_program.h"
#include "analysis/timeline_reader.h"
#include "commands/command.h"
#include "report/page.h"
#include "support/files.h"
#include "support/overwrite.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

class Report : public Command {
 public:
  Usage usage() override {
    return {.name = "report",
            .purpose = "Draw a trace as one HTML page: timeline, rates and response times.",
            .example = "drts report run.trace --profile run.profile -o run.html",
            .exit_status = "0, or 2 for a bad file.",
            .parameters = window_.with_options({
                {"TRACE", "", "A file that --trace wrote.",
                 [this](const std::string& path) { trace_ = path; }},
                {"--profile", "FILE", "Take the real time of ticks from this profile.",
                 [this](const std::string& path) { profile_ = path; }},
                {"--model", "FILE", "Draw this model's WCEI lines, and judge by its deadlines.",
                 [this](const std::string& path) { model_ = path; }},
                {"-o,--output", "FILE", "The page. The default is TRACE with '.html' added.",
                 [this](const std::string& path) { output_ = path; }},
            })};
  }

  int execute() override {
    const std::string output = output_.value_or(trace_ + ".html");
    check_is_no_input(output, {trace_, profile_, model_});
    const Functions given = Functions::of_run(model_, {});
    const Timeline timeline = read_timeline(trace_, given.timings, window_);
    check_model_fits(given, timeline);
    const Functions& functions = model_ ? given : timeline.functions;
    std::optional<Profile> profile;
    if (profile_) {
      profile = read_profile_for(timeline, *profile_);
    }
    const TaskProgress progress =
        profile ? progress_of(*profile, functions) : progress_of(timeline, functions);
    replace_file(output, report_page(timeline, progress, profile ? &*profile : nullptr));
    std::fprintf(stderr, "Wrote %s\n", quote(output).c_str());
    return 0;
  }

 private:
  std::string trace_;
  Window window_;
  std::optional<std::string> profile_;
  std::optional<std::string> model_;
  std::optional<std::string> output_;
};

const Registration kReportCommand(make_command<Report>, Topic::kJudging);

}  // namespace
}  // namespace drts::tool
