// Finds where real time ran ahead of what the model allows.
#pragma once

#include <map>

#include "analysis/timeline.h"

namespace drts::tool {

// The stretches of one task in which one line was the slowest, and the worst of them. A stretch
// lies in one slice, and took longer than its ticks and one b allow.
struct Optimism {
  std::string task;
  std::string phase;
  SourceLocation line;
  int64_t stretches = 0;

  int64_t excess_ns = 0;
  int64_t from_ns = 0;  // In the real time that the task has run.
  int64_t length_ns = 0;
  int64_t ticks = 0;
  Wcei wcei;  // At that line.
};

// Some ticks that one task executed, and that were timed as a whole.
struct TimedStep {
  std::string_view task{};
  std::string_view phase{};
  std::string_view file{};
  uint32_t line = 0;
  bool begins_slice = false;
  int64_t ticks = 0;
  int64_t real_ns = 0;
};

class OptimismFinder {
 public:
  // The texts of a step must outlast this.
  void add(const TimedStep& step, Wcei wcei);

  // The worst first.
  std::vector<Optimism> finish(size_t most);

 private:
  // It goes on for as long as real time stays behind where it began.
  struct Stretch {
    int64_t from_ns = 0;
    int64_t ticks = 0;
    double behind_ns = 0;
    double b_ns = 0;
    TimedStep slowest;
    Wcei wcei;
    double slowest_excess_ns = 0;
  };

  struct Task {
    int64_t real_ns = 0;
    Stretch open;
    // As it was when it was furthest behind, and when that was.
    Stretch peak;
    int64_t peak_ns = 0;
  };

  void close(Task& task);

  std::map<std::string_view, Task> tasks_;
  std::map<std::tuple<std::string_view, std::string_view, uint32_t>, Optimism> by_line_;
};

}  // namespace drts::tool
