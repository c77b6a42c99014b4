// Starts a program and waits for it, passing on the signals that ask it to stop.
#pragma once

#include <unistd.h>

#include <csignal>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace drts::tool {

struct Streams {
  int input = STDIN_FILENO;
  int output = STDOUT_FILENO;
  int error = STDERR_FILENO;
};

// What else a program gets from this process.
struct Inheritance {
  std::vector<std::string> variables;  // "NAME=value"
  std::vector<int> descriptors;
};

struct ExitStatus {
  bool killed = false;
  int number = 0;  // The exit status, or the signal.

  static ExitStatus from_wait_status(int status);

  // As a shell would report it.
  int code() const { return killed ? 128 + number : number; }

  // "exited with status 3", "was killed by SIGABRT"
  std::string describe() const;

  friend bool operator==(const ExitStatus&, const ExitStatus&) = default;
};

struct Termination {
  ExitStatus status;
  int64_t kernel_ns = 0;  // The CPU time that Linux spent for the program.
  int stop_request = 0;   // The last signal that asked this process to stop meanwhile, or 0.

  void throw_if_interrupted() const;
};

// Thrown when a signal asks for a stop, since the run that it cut short proves nothing.
struct Interrupted {
  int signal;

  // Prints the warning, and returns the exit status that a shell would report.
  int report(const std::string& warning) const;
};

// While it exists, SIGINT, SIGTERM and their kin wait for the program instead of ending this
// process. So what is created after it is always cleaned up. Create it before any thread.
class Launcher {
 public:
  Launcher();
  Launcher(const Launcher&) = delete;
  Launcher& operator=(const Launcher&) = delete;
  ~Launcher();

  // Runs `program` with `options` as its DRTS_OPTIONS. Throws Error if it cannot be started.
  // Asks `is_enough` now and then, if it is given, and kills the program once it says so.
  Termination run(const std::vector<std::string>& program, const std::string& options,
                  const Streams& streams = {}, const std::function<bool()>& is_enough = {}) const;

  // For a caller that does its own waiting, and takes these signals meanwhile.
  pid_t start(const std::vector<std::string>& program, const std::string& options,
              const Streams& streams, const Inheritance& inheritance = {}) const;
  const sigset_t& awaited_signals() const { return awaited_; }

 private:
  Termination wait_for(pid_t child, const std::function<bool()>& is_enough) const;

  sigset_t awaited_{};
  sigset_t original_mask_{};
};

}  // namespace drts::tool
