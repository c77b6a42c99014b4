// A subcommand describes its arguments as data. So only command_line.cpp needs CLI11, which is slow
// to compile.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "support/parameter.h"

namespace drts::tool {

struct Usage {
  std::string name;
  std::string purpose;
  std::string example;
  std::string exit_status;
  std::vector<Parameter> parameters;
  std::vector<std::string>* program = nullptr;  // Receives what follows "--", if it takes that.
  // Options of other commands that users may expect here, such as "--cpus", and why each is not.
  std::map<std::string, std::string> absent_options{};
};

class Command {
 public:
  virtual ~Command() = default;

  // The parameters write into this object.
  virtual Usage usage() = 0;

  // Returns the exit status, or throws Error.
  virtual int execute() = 0;
};

// Help lists the subcommands by topic, and then by name.
enum class Topic : uint8_t { kRunning, kTraces, kMeasuring, kFitting, kJudging };

// Each subcommand's file defines one of these as a global.
class Registration {
 public:
  using Factory = std::unique_ptr<Command> (*)();

  Registration(Factory factory, Topic topic) noexcept;
  Registration(const Registration&) = delete;
  Registration& operator=(const Registration&) = delete;

  static std::vector<std::unique_ptr<Command>> make_all();

 private:
  Factory factory_;
  Topic topic_;
  const Registration* next_;
};

template <typename Subcommand>
std::unique_ptr<Command> make_command() {
  return std::make_unique<Subcommand>();
}

}  // namespace drts::tool
