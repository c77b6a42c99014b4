// drts run: runs a program with runtime options, and prints its summary.
#include <cstdio>

#include "commands/command.h"
#include "launch/program_run.h"
#include "launch/run_outputs.h"
#include "launch/runtime_options.h"
#include "summary/overview.h"
#include "summary/rate_advice.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

class Run : public Command {
 public:
  Usage usage() override {
    return {.name = "run",
            .purpose = "Run a program, then print a summary of its schedule.",
            .example = "drts run --clock virtual --seed 7 --trace run.trace -- ./autopilot",
            .exit_status = "the program's, 128 plus the signal that killed it, or 2 for a mistake.",
            .parameters = runtime_options_.flags(),
            .program = &program_};
  }

  int execute() override {
    const Options options = runtime_options_.parse();
    check_run_outputs(options, program_);

    const Launcher launcher;
    const TemporaryFolder folder;
    const std::string summary_path = folder.file("summary.json");
    const ProgramRun run = run_program(launcher, program_, runtime_options_.text(), summary_path);
    if (run.summary) {
      describe(*run.summary, run.termination, options);
    }
    deliver_summary(run, summary_path, options.summary.c_str());
    return run.termination.status.code();
  }

 private:
  void describe(const Summary& summary, const Termination& termination,
                const Options& options) const {
    std::fputs(overview_of(summary).c_str(), stderr);
    if (termination.status.killed) {
      print_warning(quote(program_.front()) + " " + termination.status.describe());
    }
    const auto advice = rate_advice(summary, termination.kernel_ns);
    // Samples take CPU time that the model is not meant to cover.
    if (advice && options.sample.value == 0 && !options.interval.is_set()) {
      print_warning(*advice);
    }
  }

  RuntimeOptions runtime_options_;
  std::vector<std::string> program_;
};

const Registration kRunCommand(make_command<Run>, Topic::kRunning);

}  // namespace
}  // namespace drts::tool
