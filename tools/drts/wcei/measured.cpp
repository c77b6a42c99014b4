#include "wcei/measured.h"

#include <algorithm>
#include <unordered_set>
#include <utility>

namespace drts::tool {
namespace {

// An interval can be shorter than the clock can tell.
Stretch make_stretch(int64_t ticks, int64_t ns) {
  return {ticks, std::max<int64_t>(ns, 1)};
}

}  // namespace

std::vector<Stretch> Curve::in_run(uint32_t run) const {
  std::vector<Stretch> result;
  result.reserve(intervals.size());
  for (size_t i = 0; i < intervals.size(); ++i) {
    result.push_back(make_stretch(stretches[i].ticks, profile->times_of(intervals[i])[run]));
  }
  return result;
}

std::span<const Stretch> Curve::in_slice(size_t index) const {
  const size_t end = index + 1 < slice_starts.size() ? slice_starts[index + 1] : stretches.size();
  return std::span(stretches).first(end).subspan(slice_starts[index]);
}

std::vector<std::span<const Stretch>> Curve::between_waits() const {
  std::vector<std::span<const Stretch>> parts;
  parts.reserve(after_waits.size() + 1);
  size_t begin = 0;
  for (const size_t end : after_waits) {
    parts.push_back(std::span(stretches).first(end).subspan(std::exchange(begin, end)));
  }
  parts.push_back(std::span(stretches).subspan(begin));
  std::erase_if(parts, [](std::span<const Stretch> part) { return part.empty(); });
  return parts;
}

Stretch stretch_of(const Profile& profile, size_t interval) {
  const auto ns = static_cast<double>(median_of_runs(profile.times_of(interval)));
  const bool is_aside = profile.intervals[interval].has(profile::kAside);
  return make_stretch(profile.intervals[interval].ticks,
                      static_cast<int64_t>(is_aside ? ns * kAsideAllowance : ns));
}

Parted::Parted(const Curve& curve) {
  rest.profile = curve.profile;
  for (size_t slice = 0; slice < curve.slice_starts.size(); ++slice) {
    rest.slice_starts.push_back(rest.stretches.size());
    if (std::ranges::binary_search(curve.after_waits, curve.slice_starts[slice])) {
      rest.after_waits.push_back(rest.stretches.size());
    }
    int64_t count = 0;
    int64_t ns = 0;
    size_t index = curve.slice_starts[slice];
    for (const Stretch& stretch : curve.in_slice(slice)) {
      const uint32_t interval = curve.intervals[index];
      if (!curve.is_stall[index++]) {
        rest.intervals.push_back(interval);
        rest.stretches.push_back(stretch);
        rest.is_stall.push_back(false);
        continue;
      }
      stalls = std::max(stalls, ++count);
      ns += stretch.ns;
      if (ns > stall_ns) {
        stall_ns = ns;
        stall_interval = interval;
      }
    }
  }
}

void add_curves(const Profile& profile, std::span<const IntervalKind> kinds, Phases phases,
                Curves& curves) {
  struct Growing {
    Curve curve;
    int64_t slice = -1;
    int64_t waits = 0;
  };
  std::map<std::pair<uint32_t, uint32_t>, Growing> growing;
  std::vector<uint32_t> phase_of_task(profile.tasks.size());
  std::vector<int64_t> waits_of_task(profile.tasks.size());
  int64_t slice = 0;
  for (uint32_t i = 0; i < profile.intervals.size(); ++i) {
    const Profile::Interval& interval = profile.intervals[i];
    slice += interval.begins_slice() ? 1 : 0;
    const int64_t waits = waits_of_task[interval.task] += interval.has(profile::kAfterWait) ? 1 : 0;
    if (kinds[i] == IntervalKind::kLeftOut || kinds[i] == IntervalKind::kStartUp) {
      continue;
    }
    const uint32_t phase = phases == Phases::kApart ? interval.phase : 0;
    auto& [curve, last_slice, last_waits] = growing[{interval.task, phase}];
    if (std::exchange(last_slice, slice) != slice) {
      curve.slice_starts.push_back(curve.stretches.size());
    }
    if (std::exchange(last_waits, waits) != waits) {
      curve.after_waits.push_back(curve.stretches.size());
    }
    curve.slices += interval.begins_slice() ? 1 : 0;
    curve.visits += std::exchange(phase_of_task[interval.task], phase) != phase ? 1 : 0;
    curve.intervals.push_back(i);
    curve.is_stall.push_back(kinds[i] == IntervalKind::kStall);
    curve.stretches.push_back(stretch_of(profile, i));
  }
  for (auto& [key, grown] : growing) {
    grown.curve.profile = &profile;
    curves[{profile.tasks[key.first].name, profile.phases[key.second]}].push_back(
        std::move(grown.curve));
  }
}

std::map<std::string, int64_t> dispatch_latencies(const Profile& profile) {
  std::map<std::string, std::vector<int64_t>> medians;
  std::unordered_set<uint32_t> started;
  size_t slice = 0;
  for (const Profile::Interval& interval : profile.intervals) {
    if (!interval.begins_slice()) {
      continue;
    }
    const Profile::Task& task = profile.tasks[interval.task];
    const int64_t median = median_of_runs(profile.latencies_of(slice++));
    // A thread's first slice waits for the kernel to start it, which no later one does.
    if (!started.insert(task.id).second) {
      medians[task.name].push_back(median);
      medians[""].push_back(median);
    }
  }

  std::map<std::string, int64_t> latencies;
  for (auto& [name, values] : medians) {
    const auto percentile = values.end() - 1 - static_cast<ptrdiff_t>(values.size() / 100);
    std::ranges::nth_element(values, percentile);
    latencies[name] = *percentile;
  }
  return latencies;
}

}  // namespace drts::tool
