#include "wcei/stalls.h"

#include <algorithm>

namespace drts::tool {
namespace {

// A stall takes at least kShortestNs. It is also either kTimesUsual times as long as a usual
// interval, or slower than counted code can be: a chain of cache misses takes about 50 ns a tick.
constexpr int64_t kShortestNs = 100 * kNsPerUs;
constexpr int64_t kTimesUsual = 20;
constexpr int64_t kNsPerTick = 500;

}  // namespace

std::vector<IntervalKind> classify_intervals(const Profile& profile) {
  std::vector<int64_t> times(profile.intervals.size());
  for (size_t i = 0; i < times.size(); ++i) {
    times[i] = median_of_runs(profile.times_of(i));
  }
  // Many intervals may be cut short by a switch.
  std::vector<int64_t> sorted = times;
  const auto usual = sorted.begin() + static_cast<ptrdiff_t>(sorted.size() * 9 / 10);
  std::ranges::nth_element(sorted, usual);

  std::vector<IntervalKind> kinds(times.size(), IntervalKind::kCounted);
  size_t slice = 0;
  for (size_t i = 0; i < times.size(); ++i) {
    const Profile::Interval& interval = profile.intervals[i];
    slice += interval.begins_slice() ? 1 : 0;
    if (interval.has(profile::kUncounted)) {
      kinds[i] = IntervalKind::kLeftOut;
    } else if (times[i] >= kShortestNs &&
               (times[i] / kTimesUsual > *usual || times[i] / kNsPerTick > interval.ticks)) {
      const bool is_at_an_end = profile.slices() > 1 && (slice == 1 || slice == profile.slices());
      kinds[i] = is_at_an_end ? IntervalKind::kLeftOut : IntervalKind::kStall;
    }
  }
  return kinds;
}

}  // namespace drts::tool
