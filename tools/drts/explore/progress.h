// Tells how far a search has come: on a terminal in one line that is rewritten, and elsewhere in a
// line every few seconds.
#pragma once

#include "explore/runner.h"

namespace drts::tool::explore {

class Progress {
 public:
  explicit Progress(bool is_shown);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { finish(); }

  void update(int64_t runs, std::optional<int64_t> most);
  void finish();
  double seconds() const;

 private:
  bool is_shown_;
  bool is_on_terminal_;
  bool has_line_ = false;
  Clock::time_point began_ = Clock::now();
  double next_seconds_;
};

}  // namespace drts::tool::explore
