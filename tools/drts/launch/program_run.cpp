#include "launch/program_run.h"

#include <sys/stat.h>

#include "firmware/command.h"
#include "launch/runtime_options.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/strings.h"

namespace drts::tool {

ProgramRun run_program(const Launcher& launcher, const std::vector<std::string>& program,
                       const std::string& options, const std::string& summary_path,
                       const Streams& streams, const std::function<bool()>& is_enough) {
  unlink(summary_path.c_str());
  ProgramRun run;
  run.termination =
      launcher.run(program, with_option(options, "summary", summary_path), streams, is_enough);

  // The runtime creates the file before main, unless it refuses its options, and fills it last.
  struct stat file{};
  const bool created = stat(summary_path.c_str(), &file) == 0;
  if (created && file.st_size > 0) {
    run.summary = read_summary(summary_path, program.front());
    return run;
  }
  const ExitStatus& status = run.termination.status;
  if (firmware::is_qemu_command(program) && status == ExitStatus{false, kExitBadInput}) {
    // That status is drts-firmware's, which has said why.
    run.why_no_summary = "there is no summary of the firmware's run";
    return run;
  }
  if (!created && !status.killed && status.number == kExitBadInput) {
    run.why_no_summary = quote(program.front()) + " " + status.describe() + " before its run began";
    return run;
  }
  run.why_no_summary = quote(program.front()) + " " + status.describe() + " and wrote no summary";
  if (status.killed || status.number == kExitBadInput) {
    return run;
  }
  if (!created) {
    throw Error(run.why_no_summary +
                ", so it was not built with drts; compile and link it with drts-clang or "
                "drts-clang++");
  }
  run.why_no_summary += "; it may have executed another program, or the disk may be full";
  return run;
}

void deliver_summary(const ProgramRun& run, const std::string& summary_path,
                     const std::string& output) {
  if (run.summary) {
    if (!output.empty()) {
      copy_contents(summary_path, output);
    }
  } else if (!output.empty() && run.termination.status.code() == 0) {
    throw Error("cannot write " + quote(output) + ": " + run.why_no_summary);
  } else {
    print_warning(run.why_no_summary);
  }
}

}  // namespace drts::tool
