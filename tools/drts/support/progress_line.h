// How far a long command has come, on standard error: on a terminal in one line that is rewritten,
// and elsewhere in a new line each time.
#pragma once

#include <chrono>
#include <string>

namespace drts::tool {

class ProgressLine {
 public:
  ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { clear(); }

  bool is_on_terminal() const { return is_on_terminal_; }
  // Since it was made.
  double seconds() const;

  void show(const std::string& text);
  void clear();

 private:
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  bool is_on_terminal_;
  bool must_clear_ = false;
};

}  // namespace drts::tool
