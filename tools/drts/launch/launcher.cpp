#include "launch/launcher.h"

#include <poll.h>
#include <sys/wait.h>

#include <cstring>

#include "drts/format/options.h"
#include "firmware/command.h"
#include "support/awake_clock.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

constexpr int kAskingPeriodMs = 10;

// The time that OnStop::kEndProgram gives.
constexpr std::chrono::seconds kGrace{2};

// Once is enough, for a command that makes many runs.
void warn_of_leftovers(const std::string& name, int count) {
  static bool has_warned = false;
  if (count != 0 && !std::exchange(has_warned, true)) {
    print_warning(quote(name) + " left " + count_of(count, "process", "processes") +
                  " running, which drts has ended; start what must outlive it outside drts");
  }
}

Termination termination_of(const KeeperReport& report, int stop_request) {
  return {report.has_ended ? ExitStatus::from_wait_status(report.wait_status)
                           : ExitStatus{true, SIGKILL},
          report.kernel_ns, stop_request};
}

}  // namespace

ExitStatus ExitStatus::from_wait_status(int status) {
  return WIFSIGNALED(status) ? ExitStatus{true, WTERMSIG(status)}
                             : ExitStatus{false, WEXITSTATUS(status)};
}

std::string ExitStatus::describe() const {
  if (!killed) {
    return format("exited with status %d", number);
  }
  const char* name = sigabbrev_np(number);
  return name != nullptr ? format("was killed by SIG%s", name)
                         : format("was killed by signal %d", number);
}

void Termination::throw_if_interrupted() const {
  if (stop_request != 0) {
    throw Interrupted{stop_request};
  }
}

int Interrupted::report(const std::string& warning) const {
  print_warning(warning);
  return ExitStatus{true, signal}.code();
}

Termination Launcher::run(const std::vector<std::string>& program, const std::string& options,
                          const Streams& streams, const std::function<bool()>& is_enough) const {
  // A signal that came before the program started did not reach it from the terminal, so it is
  // always forwarded.
  const std::optional<StopRequest> early = stop_requests_.take();
  Process process = start(program, options, streams);
  int stop_request = early ? early->signal : 0;
  if (early) {
    process.signal(stop_request);
  }

  std::optional<AwakeClock> since_stop;
  for (;;) {
    if (stop_request != 0 && on_stop_ == OnStop::kEndProgram && !since_stop) {
      since_stop.emplace();
    }
    std::array<pollfd, 2> files{
        {{process.descriptor(), POLLIN, 0}, {stop_requests_.descriptor(), POLLIN, 0}}};
    if (poll(files.data(), files.size(), is_enough || since_stop ? kAskingPeriodMs : -1) < 0 &&
        errno != EINTR) {
      throw_errno("cannot wait for the program");
    }
    while (const std::optional<StopRequest> request = stop_requests_.take()) {
      stop_request = request->signal;
      // The program should not get Ctrl-C twice.
      if (!request->is_from_keyboard || getpgid(process.id()) != getpgrp()) {
        process.signal(stop_request);
      }
    }
    if (files[0].revents != 0 && !process.read_report()) {
      break;
    }
    if ((is_enough && !process.report().has_ended && is_enough()) ||
        (since_stop && since_stop->read() > kGrace)) {
      process.kill();
    }
  }
  if (stop_request == 0) {
    warn_of_leftovers(program.front(), process.report().leftovers);
  }
  return termination_of(process.report(), stop_request);
}

Process Launcher::start(const std::vector<std::string>& program, const std::string& options,
                        const Streams& streams, Inheritance inheritance) const {
  inheritance.variables.push_back(std::string(kOptionsVariable) + "=" + options);
  return {firmware::through_helper(program), streams, inheritance, stop_requests_.original_mask()};
}

}  // namespace drts::tool
