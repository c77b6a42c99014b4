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
    kTimeout
  };
  static constexpr std::array<std::string_view, 8> kKindNames{
      "exit", "signal", "deadlock", "hang", "sanitizer", "deadline-miss", "output", "timeout"};

  Kind kind = Kind::kExit;
  int code = 0;             // As a shell would report it.
  std::string description;  // "the program exited with status 3"

  std::string kind_name() const { return std::string(kKindNames[static_cast<size_t>(kind)]); }
  bool is_like(const Failure& other) const { return kind == other.kind && code == other.code; }
};

std::optional<Failure> judge(const Run& run, const Checks& checks, const std::string& usual_output);

// The last few lines of a program's output, indented for a report.
std::string output_excerpt(const std::string& text);
// The first sanitizer report, with the top frames of each of its stacks.
std::string sanitizer_excerpt(const std::string& errors);

}  // namespace drts::tool::explore
