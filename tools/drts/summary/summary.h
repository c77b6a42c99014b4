// What the tools use of the summary that the runtime writes.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace drts::tool {

struct TaskSummary {
  std::string name;
  std::string policy;
  int64_t priority = 0;
  int64_t period_ns = 0;
  int64_t ticks = 0;
  int64_t jobs = 0;
  int64_t preemptions = 0;
  int64_t deadline_misses = 0;
  int64_t worst_response_ns = 0;
};

struct Summary {
  std::string schedule_hash;
  std::string clock;
  uint64_t seed = 0;
  double rate = 0;

  int64_t ticks = 0;
  int64_t switches = 0;
  int64_t preemptions = 0;
  int64_t virtual_ns = 0;
  int64_t busy_ns = 0;  // The virtual time during which a task ran.
  int64_t real_ns = 0;
  int64_t cpu_ns = 0;  // The CPU time that was really used, less the next two.
  int64_t spin_ns = 0;
  int64_t background_ns = 0;

  int64_t overruns = 0;
  int64_t worst_overrun_ns = 0;
  int64_t deadline_misses = 0;
  int64_t real_deadline_misses = 0;
  int64_t blocking_ns = 0;

  bool repeatable = false;
  std::vector<std::string> unrepeatable;  // The causes.

  std::vector<TaskSummary> tasks;
  int64_t other_tasks = 0;
};

// Throws Error, naming the `program` that wrote the file. All text in the result is printable.
Summary read_summary(const std::string& path, const std::string& program);

}  // namespace drts::tool
