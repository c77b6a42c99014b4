#include "wcei/stalls.h"

#include <algorithm>
#include <map>
#include <set>

namespace drts::tool {
namespace {

// A stall takes at least kShortestNs. It is also either kTimesUsual times as long as a usual
// interval, or slower than counted code can be: a chain of cache misses takes about 50 ns a tick.
constexpr int64_t kShortestNs = 100 * kNsPerUs;
constexpr int64_t kTimesUsual = 20;
constexpr int64_t kTimesUsualWithCall = 4;  // If there is a call to blame.
constexpr int64_t kNsPerTick = 500;

// However long a call is, it is no stall if its time per tick is within this factor of the usual.
constexpr double kTimesItsTicks = 3;

std::vector<int64_t> median_times(const Profile& profile) {
  std::vector<int64_t> times(profile.intervals.size());
  for (size_t i = 0; i < times.size(); ++i) {
    times[i] = median_of_runs(profile.times_of(i));
  }
  return times;
}

template <typename Value>
Value percentile(std::vector<Value> values, size_t percent) {
  const auto nth = values.begin() + static_cast<ptrdiff_t>(values.size() * percent / 100);
  std::ranges::nth_element(values, nth);
  return *nth;
}

// The faults in the first `1 / parts` of these intervals' ticks are warm-up, if few come after
// them.
void leave_out_early_faults(const Profile& profile, std::span<const size_t> intervals, size_t parts,
                            std::vector<IntervalKind>& kinds) {
  constexpr size_t kLeastIntervals = 100;
  constexpr int64_t kTimesAsOften = 3;
  const auto has_fault = [&](size_t i) { return profile.intervals[i].has(profile::kPageFault); };
  int64_t ticks = 0;
  for (const size_t i : intervals) {
    ticks += profile.intervals[i].ticks;
  }
  size_t count = 0;
  for (int64_t left = ticks / static_cast<int64_t>(parts); left > 0; ++count) {
    left -= profile.intervals[intervals[count]].ticks;
  }
  const auto early = intervals.first(count);
  const auto later = intervals.subspan(early.size());
  if (intervals.size() >= kLeastIntervals &&
      kTimesAsOften * std::ranges::count_if(later, has_fault) <
          static_cast<int64_t>(parts - 1) * std::ranges::count_if(early, has_fault)) {
    for (const size_t i : early) {
      kinds[i] = has_fault(i) ? IntervalKind::kLeftOut : kinds[i];
    }
  }
}

// Memory that is touched for the first time faults. That happens early in a task's run, or among
// the first runs of a line.
void leave_out_warm_up(const Profile& profile, std::vector<IntervalKind>& kinds) {
  std::vector<std::vector<size_t>> of_task(profile.tasks.size());
  std::map<std::pair<uint32_t, uint32_t>, std::vector<size_t>> of_line;
  for (size_t i = 0; i < kinds.size(); ++i) {
    if (const Profile::Interval& interval = profile.intervals[i];
        kinds[i] == IntervalKind::kCounted) {
      of_task[interval.task].push_back(i);
      of_line[{interval.task, interval.site}].push_back(i);
    }
  }
  for (const std::vector<size_t>& intervals : of_task) {
    leave_out_early_faults(profile, intervals, 4, kinds);
  }
  for (const auto& [line, intervals] : of_line) {
    leave_out_early_faults(profile, intervals, 2, kinds);
  }
}

// A phase that runs only outside the loop has nothing else to be fitted to.
void set_apart_start_up(const Profile& profile, std::vector<IntervalKind>& kinds) {
  std::set<std::pair<uint32_t, uint32_t>> in_loop;
  for (const Profile::Interval& interval : profile.intervals) {
    if (!interval.has(profile::kOutsideLoop)) {
      in_loop.emplace(interval.task, interval.phase);
    }
  }
  for (size_t i = 0; i < kinds.size(); ++i) {
    const Profile::Interval& interval = profile.intervals[i];
    if (interval.has(profile::kFirstJob) && interval.phase == 0) {
      kinds[i] = IntervalKind::kStartUp;
    } else if (interval.has(profile::kOutsideLoop) &&
               (interval.phase == 0 || in_loop.contains({interval.task, interval.phase}))) {
      kinds[i] = IntervalKind::kLeftOut;
    }
  }
}

}  // namespace

std::vector<bool> find_steady_intervals(const Profile& profile) {
  std::vector<IntervalKind> kinds(profile.intervals.size(), IntervalKind::kCounted);
  set_apart_start_up(profile, kinds);
  leave_out_warm_up(profile, kinds);
  std::vector<bool> is_steady(kinds.size());
  for (size_t i = 0; i < kinds.size(); ++i) {
    is_steady[i] = kinds[i] == IntervalKind::kCounted && i != 0 && i + 1 != kinds.size();
  }
  return is_steady;
}

std::vector<bool> find_unbroken_intervals(const Profile& profile) {
  const std::vector<int64_t> times = median_times(profile);
  const int64_t usual = percentile(times, 90);
  std::vector<bool> found(times.size());
  for (size_t i = 0; i < times.size(); ++i) {
    const Profile::Interval& interval = profile.intervals[i];
    found[i] = !interval.has(profile::kAside) && times[i] >= kShortestNs &&
               (interval.call != 0
                    ? times[i] / kTimesUsualWithCall > std::min(usual, kShortestNs)
                    : times[i] / kNsPerTick > interval.ticks && !interval.has(profile::kUncounted));
  }
  return found;
}

std::vector<IntervalKind> classify_intervals(const Profile& profile) {
  const std::vector<int64_t> times = median_times(profile);
  // Many intervals may be cut short by a switch.
  const int64_t usual = percentile(times, 90);
  std::vector<double> paces(times.size());
  for (size_t i = 0; i < times.size(); ++i) {
    paces[i] = static_cast<double>(times[i]) / static_cast<double>(profile.intervals[i].ticks + 1);
  }
  const double usual_pace = percentile(paces, 50);

  std::vector<IntervalKind> kinds(times.size(), IntervalKind::kCounted);
  size_t slice = 0;
  for (size_t i = 0; i < times.size(); ++i) {
    const Profile::Interval& interval = profile.intervals[i];
    slice += interval.begins_slice() ? 1 : 0;
    const bool is_long = times[i] / kTimesUsual > usual && paces[i] > kTimesItsTicks * usual_pace;
    // The loader's work before main, and libc's after it.
    const bool is_around_main = times.size() > 2 && (i == 0 || i + 1 == times.size()) &&
                                times[i] >= kShortestNs && times[i] / kTimesUsualWithCall > usual;
    if (interval.has(profile::kUncounted) || is_around_main) {
      kinds[i] = IntervalKind::kLeftOut;
    } else if (times[i] >= kShortestNs && (is_long || times[i] / kNsPerTick > interval.ticks)) {
      const bool is_at_an_end = profile.slices() > 1 && (slice == 1 || slice == profile.slices());
      kinds[i] = is_at_an_end ? IntervalKind::kLeftOut : IntervalKind::kStall;
    }
  }
  set_apart_start_up(profile, kinds);
  leave_out_warm_up(profile, kinds);
  return kinds;
}

}  // namespace drts::tool
