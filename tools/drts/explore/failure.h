// Whether a run has failed, and how.
#pragma once

#include "explore/run.h"
#include "explore/settings.h"

namespace drts::tool::explore {

struct Failure {
  enum class Kind : uint8_t {
    kExit,
    kSignal,
    kDeadlock,
    kHang,
    kSanitizer,
    kDeadlineMiss,
    kOutput,
    kTimeout,
    kMatch,
    kStuck
  };
  static constexpr std::array<std::string_view, 10> kKindNames{
      "exit",          "signal", "deadlock", "hang",  "sanitizer",
      "deadline-miss", "output", "timeout",  "match", "stuck"};

  Kind kind = Kind::kExit;
  int code = 0;             // As a shell would report it.
  std::string description;  // "the program exited with status 3"
  // Tells failures of one kind apart: the message, without numbers other than those of lines.
  std::string signature{};

  std::string kind_name() const { return std::string(kKindNames[static_cast<size_t>(kind)]); }
  bool is_like(const Failure& other) const { return kind == other.kind && code == other.code; }
};

std::optional<Failure> judge(const Run& run, const Checks& checks, const Run& usual);

// The first task that is stuck at the end of the run, and is not at the end of the usual one.
std::optional<uint32_t> find_stuck(const Run& run, const Run& usual);

// The last few lines of a program's output, indented for a report.
std::string output_excerpt(const std::string& text);
// The first sanitizer report, with the top frames of each of its stacks.
std::string sanitizer_excerpt(const std::string& errors);

}  // namespace drts::tool::explore
