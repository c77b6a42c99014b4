// A subcommand describes its arguments as data. So only command_line.cpp needs CLI11, which is slow
// to compile.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace drts::tool {

struct Parameter {
  std::string name;   // "--runs" for an option; "TRACE" for an argument, which is required.
  std::string value;  // What stands for an option's value in help. Empty if it takes none.
  std::string help;
  std::function<void(const std::string&)> set;  // Throws Error for a bad value.
};

struct Usage {
  std::string name;
  std::string purpose;
  std::string example;
  std::string exit_status;
  std::vector<Parameter> parameters;
  std::vector<std::string>* program = nullptr;  // Receives what follows "--", if it takes that.
};

class Command {
 public:
  virtual ~Command() = default;

  // The parameters write into this object.
  virtual Usage usage() = 0;

  // Returns the exit status, or throws Error.
  virtual int execute() = 0;
};

std::unique_ptr<Command> make_run_command();
std::unique_ptr<Command> make_verify_command();
std::unique_ptr<Command> make_diff_command();
std::unique_ptr<Command> make_dump_command();

}  // namespace drts::tool
