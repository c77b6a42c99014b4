#include "phases/segments.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "phases/steps.h"
#include "wcei/measured.h"

namespace drts::tool {
namespace {

// These are in units of the natural logarithm of the time per tick. A stretch becomes a segment if
// its difference from its neighbours, times its length in intervals, exceeds twice kStepCost.
constexpr double kResolution = 0.1;
constexpr double kStepCost = 0.75;
constexpr double kSameRate = 0.4;

constexpr size_t kShortestCode = 8;  // In intervals.

// The range of a model's a.
constexpr double kLeastCost = 1e-3;
constexpr double kMostCost = 1e6;

double level_of(const Stretch& stretch) {
  return std::log(std::clamp(cost_of(stretch), kLeastCost, kMostCost));
}

// Each reading is weighted by its length, since an interval that a switch cut short is less
// reliable.
std::vector<Reading> readings_of(const Curve& curve) {
  std::vector<Stretch> by_time = curve.stretches;
  const auto typical = by_time.begin() + static_cast<ptrdiff_t>(by_time.size() * 3 / 4);
  std::ranges::nth_element(by_time, typical, {}, &Stretch::ns);
  std::vector<Reading> readings;
  readings.reserve(curve.stretches.size());
  for (const Stretch& stretch : curve.stretches) {
    const double share = static_cast<double>(stretch.ns) / static_cast<double>(typical->ns);
    readings.push_back({level_of(stretch), std::min(share, 1.0)});
  }
  return readings;
}

class Segmenter {
 public:
  explicit Segmenter(const Profile& profile)
      : profile_(profile), last_met_(profile.sites.size()), seen_in_(profile.sites.size()) {}

  void cut(const Curve& curve, std::vector<Segment>& segments) {
    const std::vector<Reading> readings = readings_of(curve);
    std::vector<size_t> steps = find_steps(readings, kResolution, kStepCost);
    steps.push_back(readings.size());
    for (size_t i = 0; i + 1 < steps.size(); ++i) {
      size_t begin = steps[i];
      for (const size_t end : ends_of_code(curve, steps[i], steps[i + 1])) {
        segments.push_back(make_segment(curve, readings, std::exchange(begin, end), end));
      }
    }
  }

 private:
  // Splits a stretch of one rate where the code changes: at each place such that no site occurs
  // both before and after it.
  std::vector<size_t> ends_of_code(const Curve& curve, size_t begin, size_t end) {
    const auto site_of = [&](size_t i) { return profile_.intervals[curve.intervals[i]].site; };
    for (size_t i = begin; i < end; ++i) {
      last_met_[site_of(i)] = i;
    }
    std::vector<size_t> ends;
    size_t reach = begin;
    for (size_t i = begin; i + kShortestCode < end; ++i) {
      reach = std::max(reach, last_met_[site_of(i)]);
      if (reach == i && i + 1 >= (ends.empty() ? begin : ends.back()) + kShortestCode) {
        ends.push_back(i + 1);
      }
    }
    ends.push_back(end);
    return ends;
  }

  Segment make_segment(const Curve& curve, std::span<const Reading> readings, size_t begin,
                       size_t end) {
    Segment segment{
        .task = profile_.intervals[curve.intervals[begin]].task, .total = {}, .samples = {}};
    std::vector<Reading> sorted(&readings[begin], &readings[begin] + (end - begin));
    const auto middle = sorted.begin() + static_cast<ptrdiff_t>(sorted.size() / 2);
    std::ranges::nth_element(sorted, middle, {}, &Reading::value);
    const auto is_typical = [&](size_t i) {
      return std::abs(readings[i].value - middle->value) < kSameRate;
    };

    for (size_t i = begin; i < end; ++i) {
      if (is_typical(i)) {
        segment.total.ticks += curve.stretches[i].ticks;
        segment.total.ns += curve.stretches[i].ns;
      }
    }

    ++visit_;
    for (size_t i = begin; i + 1 < end; ++i) {
      const Profile::Interval& interval = profile_.intervals[curve.intervals[i]];
      const Profile::Interval& next = profile_.intervals[curve.intervals[i + 1]];
      // An interval that a wait or a marker ended is not a sample, since it ends there however
      // little time is spent there.
      if (next.begins_slice()) {
        ++visit_;
      } else if (next.phase == interval.phase && profile_.sites[interval.site].line != 0 &&
                 is_typical(i) && is_typical(i + 1)) {
        const bool is_repeat = std::exchange(seen_in_[interval.site], visit_) == visit_;
        segment.samples.push_back({interval.site, interval.frame, is_repeat});
      }
    }
    return segment;
  }

  const Profile& profile_;
  std::vector<size_t> last_met_;
  std::vector<uint64_t> seen_in_;  // By site, the last visit: a segment's part of a slice.
  uint64_t visit_ = 0;
};

}  // namespace

double cost_of(const Stretch& stretch) {
  return static_cast<double>(stretch.ns) / static_cast<double>(std::max<int64_t>(stretch.ticks, 1));
}

std::vector<Segment> find_segments(const Profile& profile) {
  Curves curves;
  add_curves(profile, classify_intervals(profile), Phases::kTogether, curves);
  Segmenter segmenter(profile);
  std::vector<Segment> segments;
  for (const auto& [key, list] : curves) {
    for (const Curve& curve : list) {
      segmenter.cut(curve, segments);
    }
  }
  return segments;
}

}  // namespace drts::tool
