// drts diff: the first divergence of two traces.
#include <cstdio>

#include "commands/command.h"
#include "support/diagnostics.h"
#include "support/strings.h"
#include "trace/comparison.h"

namespace drts::tool {
namespace {

class Diff : public Command {
 public:
  Usage usage() override {
    return {.name = "diff",
            .purpose = "Show where the schedules of two traces first differ.",
            .example = "drts diff good.trace bad.trace",
            .exit_status = "0 if the schedules are the same, 1 if not, or 2 for a bad file.",
            .parameters = {{"A", "", "A file that --trace wrote.",
                            [this](const std::string& path) { a_ = path; }},
                           {"B", "", "Another. Real times and samples are not compared.",
                            [this](const std::string& path) { b_ = path; }}}};
  }

  int execute() override {
    const Comparison comparison = compare_schedules({a_, quote(a_)}, {b_, quote(b_)});
    std::fputs(comparison.report.c_str(), stdout);
    return comparison.equal ? 0 : kExitDifferent;
  }

 private:
  std::string a_;
  std::string b_;
};

}  // namespace

std::unique_ptr<Command> make_diff_command() {
  return std::make_unique<Diff>();
}

}  // namespace drts::tool
