// A program that this process has started, and all that the program starts in turn.
#pragma once

#include <unistd.h>

#include <csignal>
#include <optional>
#include <string>
#include <vector>

#include "launch/keeper.h"
#include "support/diagnostics.h"
#include "support/files.h"

namespace drts::tool {

struct Streams {
  int input = STDIN_FILENO;
  int output = STDOUT_FILENO;
  int error = STDERR_FILENO;
};

// What else a program gets from this process.
struct Inheritance {
  std::vector<std::string> variables;  // "NAME=value". Each replaces any other of its name.
  std::vector<int> descriptors;
};

// The Error for a program that does not exist.
class MissingProgram : public Error {
 public:
  using Error::Error;
};

// None of those processes outlives this object, nor this process, however that ends.
class Process {
 public:
  // The program starts with the signals of `mask` blocked. Throws Error if it cannot be started.
  Process(const std::vector<std::string>& program, const Streams& streams,
          const Inheritance& inheritance, const sigset_t& mask);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  pid_t id() const { return report_.program; }

  // Sends a signal to the program alone, unless it has ended.
  void signal(int number) const;

  // Kills the program and all its descendants.
  void kill() const;

  // It is readable when `read_report` would not block.
  int descriptor() const { return socket_.get(); }

  // Updates `report`. Returns false once every process is gone.
  bool read_report();
  const KeeperReport& report() const { return report_; }

 private:
  Process(const std::vector<std::string>& program, const Streams& streams,
          const Inheritance& inheritance, const sigset_t& mask, SocketPair sockets);

  void finish() const;

  FileDescriptor socket_;
  pid_t guard_ = 0;
  KeeperReport report_;
};

}  // namespace drts::tool
