// Starts a program and waits for it, passing on the signals that ask it to stop.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "launch/process.h"
#include "launch/stop_requests.h"

namespace drts::tool {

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

// What follows when a request to stop has been passed on to the program.
enum class OnStop : uint8_t {
  kLeaveToProgram,  // It may go on, as it could without drts.
  kEndProgram,      // Its run is of no use now, so it is killed unless it ends soon.
};

// While it exists, SIGINT, SIGTERM and their kin wait for the program instead of ending this
// process. So what is created after it is always cleaned up.
class Launcher {
 public:
  explicit Launcher(OnStop on_stop = OnStop::kLeaveToProgram) : on_stop_(on_stop) {}

  // Runs `program` with `options` as its DRTS_OPTIONS, and then ends what it has left running.
  // Throws Error if it cannot be started. Asks `is_enough` now and then, if it is given, and kills
  // the program once it says so.
  Termination run(const std::vector<std::string>& program, const std::string& options,
                  const Streams& streams = {}, const std::function<bool()>& is_enough = {}) const;

  // For a caller that does its own waiting, and takes the requests meanwhile.
  Process start(const std::vector<std::string>& program, const std::string& options,
                const Streams& streams, Inheritance inheritance = {}) const;
  const StopRequests& stop_requests() const { return stop_requests_; }

 private:
  OnStop on_stop_;
  StopRequests stop_requests_;
};

}  // namespace drts::tool
