#include "firmware/first_run.h"

#include <fcntl.h>
#include <unistd.h>

#include "firmware/standard_input.h"
#include "launch/program_run.h"
#include "launch/runtime_options.h"
#include "support/awake_clock.h"
#include "support/log_file.h"

namespace drts::tool::firmware {

bool record_first_run(const Launcher& launcher, const std::vector<std::string>& program,
                      const std::string& options, const std::string& path,
                      std::chrono::nanoseconds timeout) {
  const TemporaryFolder folder;
  const FileDescriptor log = open_file(folder.file("log"), O_WRONLY | O_CREAT | O_APPEND);
  const FileDescriptor nothing = open_file("/dev/null", O_RDONLY);
  const bool has_input = may_have_input();
  const int input = has_input ? STDIN_FILENO : nothing.get();
  const auto run = [&](const std::string& more) {
    AwakeClock clock;
    bool is_late = false;
    const ProgramRun ended =
        run_program(launcher, program, more, folder.file("summary"), {input, log.get(), log.get()},
                    [&] { return is_late = clock.read() > timeout; });
    ended.termination.throw_if_interrupted();
    if (is_late) {
      throw Error(
          "the firmware was still running at the time-out; add an option such as --until 1s");
    }
    if (!ended.summary) {
      throw Error("the firmware did not start" + last_lines(folder.file("log")));
    }
    return *ended.summary;
  };
  // A look at its first second is enough, and ends even if the firmware hangs.
  const std::string brief =
      parse_options(options).until.ns ? options : with_option(options, "until", "1s");
  if (!has_input && run(brief).repeatable) {
    return false;
  }
  run(with_option(with_option(options, "clock", "real"), "record", path));
  std::fputs(
      "==drts== every run gets the devices' input of the first, which is kept beside the schedule "
      "file of a failure\n",
      stderr);
  return true;
}

}  // namespace drts::tool::firmware
