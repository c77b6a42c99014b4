#include "explore/history.h"

namespace drts::tool::explore {

History::History(const Run& run) : tasks_(run.tasks), by_task_(run.tasks.size()) {
  for (const wire::Slice& slice : run.slices) {
    if (slice.task >= tasks_.size()) {
      continue;
    }
    std::vector<uint32_t>& own = by_task_[slice.task];
    std::optional<Release> release;
    if (!own.empty()) {
      const wire::Slice& before = slices_[own.back()];
      if (trace::is_interruption(before.reason) || before.reason == trace::Reason::kYield) {
        release = releases_[own.back()];
      } else if (slice.release_ns >= 0) {
        release = {Point::at(before.end.ticks()), slice.release_ns};
      }
      if (before.reason == trace::Reason::kBlock && slice.timed_out != 0) {
        time_outs_ns_.push_back(slice.release_ns);
      }
    }
    releases_.push_back(release);
    idle_ns_.push_back(slices_.empty() ? 0
                                       : idle_ns_.back() + slice.start_ns - slices_.back().stop_ns);
    own.push_back(static_cast<uint32_t>(slices_.size()));
    slices_.push_back(slice);
  }
  std::ranges::sort(time_outs_ns_);
}

uint32_t History::resumption(uint32_t slice) const {
  const std::vector<uint32_t>& own = by_task_[slices_[slice].task];
  const auto next = std::ranges::upper_bound(own, slice);
  return next != own.end() ? *next : static_cast<uint32_t>(slices_.size());
}

std::optional<Moment> History::moment(uint32_t task, Point point) const {
  if (task >= by_task_.size()) {
    return std::nullopt;
  }
  const std::vector<uint32_t>& own = by_task_[task];
  const auto found =
      std::ranges::upper_bound(own, point, {}, [&](uint32_t index) { return slices_[index].end; });
  if (found == own.end()) {
    return std::nullopt;
  }
  const wire::Slice& slice = slices_[*found];
  const double share =
      static_cast<double>(std::max(point, slice.begin).order - slice.begin.order) /
      static_cast<double>(std::max<int64_t>(slice.end.order - slice.begin.order, 1));
  const double elapsed = share * static_cast<double>(slice.stop_ns - slice.start_ns);
  return Moment{*found, slice.start_ns + static_cast<int64_t>(elapsed)};
}

Point History::progress(uint32_t task, uint32_t slice) const {
  if (task >= by_task_.size()) {
    return {};
  }
  const std::vector<uint32_t>& own = by_task_[task];
  const auto later = std::ranges::lower_bound(own, slice);
  return later == own.begin() ? Point{} : slices_[*(later - 1)].end;
}

bool History::is_created_after(uint32_t task, uint32_t creator, Point point) const {
  while (task < tasks_.size() && tasks_[task].creator < task) {
    if (tasks_[task].creator == creator) {
      return point < tasks_[task].created_at;
    }
    task = tasks_[task].creator;
  }
  return false;
}

bool History::has_time_out(int64_t from_ns, int64_t to_ns) const {
  const auto first = std::ranges::lower_bound(time_outs_ns_, from_ns);
  return first != time_outs_ns_.end() && *first <= to_ns;
}

}  // namespace drts::tool::explore
