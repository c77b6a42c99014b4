// drts diff: the first divergence of two traces.
#include <cinttypes>
#include <cstdio>

#include "commands/command.h"
#include "launch/launcher.h"
#include "launch/rerun.h"
#include "support/diagnostics.h"
#include "support/strings.h"
#include "trace/comparison.h"

namespace drts::tool {
namespace {

constexpr int64_t kDefaultLimitMb = 256;
constexpr int64_t kMaxLimitMb = 1'000'000;

constexpr const char* kHowToFindTheLine =
    "To find the first line where their counts part, run both again with the same options:\n"
    "  drts diff --run 'PROGRAM_A ARGUMENT...' 'PROGRAM_B ARGUMENT...'\n"
    "Or, if they run on two machines, trace every poll (64 bytes each):\n"
    "  DRTS_OPTIONS=sample=1:trace=a.trace PROGRAM_A ARGUMENT...\n"
    "  DRTS_OPTIONS=sample=1:trace=b.trace PROGRAM_B ARGUMENT...\n"
    "  drts diff a.trace b.trace\n";

class Diff : public Command {
 public:
  Usage usage() override {
    return {
        .name = "diff",
        .purpose = "Show where the schedules of two traces first differ.",
        .example = "drts diff good.trace bad.trace",
        .exit_status =
            "0 if the schedules are the same, 1 if not or if a run fails, or 2 for a mistake.",
        .parameters = {
            {"A", "", "A file that --trace wrote.", [this](const std::string& text) { a_ = text; }},
            {"B", "", "Another. Give both the same --sample to see where their counts part.",
             [this](const std::string& text) { b_ = text; }},
            {"--run", "", "A and B are commands. Run them until it is clear where they part.",
             [this](const std::string&) { run_ = true; }},
            {"--trace-limit", "MB",
             format("With --run, the room for each one's samples. Default: %" PRId64 ".",
                    kDefaultLimitMb),
             [this](const std::string& text) {
               limit_mb_ = number_of("trace-limit", text, 1, kMaxLimitMb);
             }}}};
  }

  int execute() override {
    if (!run_) {
      return report(compare_schedules({a_, quote(a_)}, {b_, quote(b_)}));
    }
    try {
      const auto [schedules, bad_endings] =
          compare_commands(a_, b_, static_cast<uint64_t>(limit_mb_) << 20);
      const int status = report(schedules);
      std::fputs(bad_endings.c_str(), stdout);
      return bad_endings.empty() ? status : kExitDifferent;
    } catch (const Interrupted& interrupted) {
      return interrupted.report("interrupted, so nothing is compared");
    }
  }

 private:
  static int report(const Comparison& comparison) {
    std::fputs((comparison.report + comparison.parting).c_str(), stdout);
    if (comparison.counts_differ && comparison.parting.empty()) {
      std::fputs(kHowToFindTheLine, stdout);
    }
    return comparison.equal ? 0 : kExitDifferent;
  }

  std::string a_;
  std::string b_;
  bool run_ = false;
  int64_t limit_mb_ = kDefaultLimitMb;
};

const Registration kDiffCommand(make_command<Diff>, Topic::kTraces);

}  // namespace
}  // namespace drts::tool
