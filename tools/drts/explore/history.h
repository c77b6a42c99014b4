// Looks up, for one run, in which slice and at what virtual time a task passed a given point.
#pragma once

#include <optional>

#include "explore/run.h"

namespace drts::tool::explore {

struct Moment {
  uint32_t slice = 0;
  int64_t ns = 0;
};

// A wake-up by a timer.
struct Release {
  Point slept_at;
  int64_t ns = 0;
};

class History {
 public:
  explicit History(const Run& run);

  const std::vector<wire::Slice>& slices() const { return slices_; }
  const std::vector<wire::Task>& tasks() const { return tasks_; }
  // Indices into slices().
  const std::vector<uint32_t>& slices_of(uint32_t task) const { return by_task_[task]; }

  // The next slice of the same task; the number of slices if it has none.
  uint32_t resumption(uint32_t slice) const;

  // Nothing if the task did not get so far.
  std::optional<Moment> moment(uint32_t task, Point point) const;

  // The first point that the task had not passed when that slice began.
  Point progress(uint32_t task, uint32_t slice) const;

  // Whether `task` needs `creator` to get past `point` before it can exist.
  bool is_created_after(uint32_t task, uint32_t creator, Point point) const;

  // The timer wake-up that began the work which the task does in this slice, if there was one.
  std::optional<Release> release_of(uint32_t slice) const { return releases_[slice]; }

  int64_t idle_ns(uint32_t from_slice, uint32_t to_slice) const {
    return idle_ns_[to_slice] - idle_ns_[from_slice];
  }
  bool has_time_out(int64_t from_ns, int64_t to_ns) const;

 private:
  std::vector<wire::Task> tasks_;
  std::vector<wire::Slice> slices_;
  std::vector<std::vector<uint32_t>> by_task_;
  std::vector<std::optional<Release>> releases_;
  std::vector<int64_t> idle_ns_;  // Up to the start of each slice.
  std::vector<int64_t> time_outs_ns_;
};

}  // namespace drts::tool::explore
