// Prints the progress of a search: often on a terminal, and at growing intervals in a log.
#pragma once

#include <cstdint>
#include <optional>

#include "support/progress_line.h"

namespace drts::tool::explore {

class Progress {
 public:
  Progress(bool is_shown, bool has_until);

  void update(int64_t runs, std::optional<int64_t> most);
  void finish();

  double seconds() const { return line_.seconds(); }

 private:
  ProgressLine line_;
  bool is_shown_;
  bool has_until_;
  double next_seconds_;
};

}  // namespace drts::tool::explore
