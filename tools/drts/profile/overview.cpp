#include "profile/overview.h"

#include <algorithm>
#include <cinttypes>
#include <cmath>
#include <map>

#include "support/strings.h"
#include "support/table.h"

namespace drts::tool {
namespace {

constexpr size_t kMaxRows = 20;

// The intervals of one task name and phase. Times are medians over the runs.
struct Group {
  std::string task;
  std::string phase;
  int64_t ticks = 0;
  int64_t ns = 0;
  double own_ns = 0;    // How far the medians are from what the group's one rate would give.
  double noise_ns = 0;  // How far a run is from the medians, on average.
  int64_t worst_stall_ns = 0;

  double ns_per_tick() const { return static_cast<double>(ns) / static_cast<double>(ticks); }
};

std::vector<Group> groups_of(const Profile& profile) {
  std::map<std::pair<std::string_view, uint32_t>, Group> groups;
  const std::vector<std::string_view> names = profile.shown_names();
  const auto for_each_interval = [&](auto visit) {
    for (size_t i = 0; i < profile.intervals.size(); ++i) {
      const Profile::Interval& interval = profile.intervals[i];
      if (interval.ticks != 0 && !interval.has(profile::kUncounted)) {
        visit(groups[{names[interval.task], interval.phase}], interval.ticks, profile.times_of(i),
              median_of_runs(profile.times_of(i)));
      }
    }
  };
  for_each_interval([](Group& group, int64_t ticks, auto times, int64_t median) {
    group.ticks += ticks;
    group.ns += median;
    for (const int64_t ns : times) {
      group.noise_ns +=
          static_cast<double>(std::abs(ns - median)) / static_cast<double>(times.size());
      group.worst_stall_ns = std::max(group.worst_stall_ns, ns - median);
    }
  });
  for_each_interval([](Group& group, int64_t ticks, auto /*times*/, int64_t median) {
    group.own_ns +=
        std::abs(static_cast<double>(median) - static_cast<double>(ticks) * group.ns_per_tick());
  });

  std::vector<Group> list;
  for (auto& [key, group] : groups) {
    group.task = printable(key.first);
    group.phase = key.second != 0 ? printable(profile.phases[key.second]) : "-";
    list.push_back(group);
  }
  std::ranges::sort(list, std::greater(), &Group::ns);
  return list;
}

Table::Row row_of(const Group& group, bool has_noise) {
  const auto ns = static_cast<double>(std::max<int64_t>(group.ns, 1));
  return {group.task,
          group.phase,
          std::to_string(group.ticks),
          milliseconds(group.ns),
          format("%.3f", static_cast<double>(group.ticks) / ns),
          format("%.1f%%", 100 * group.own_ns / ns),
          has_noise ? format("%.1f%%", 100 * group.noise_ns / ns) : "-",
          has_noise ? milliseconds(group.worst_stall_ns) : "-"};
}

std::string describe_latencies(const Profile& profile) {
  // The first slice was not dispatched.
  if (profile.slices() < 2) {
    return "";
  }
  std::vector<int64_t> all(profile.latencies.begin() + profile.runs, profile.latencies.end());
  const auto percentile = [&](size_t percent) {
    const auto nth = all.begin() + static_cast<ptrdiff_t>(all.size() * percent / 100);
    std::ranges::nth_element(all, nth);
    return static_cast<double>(*nth) / kNsPerUs;
  };
  const double median = percentile(50);
  return format("A dispatch took %.1f us at the median, and %.1f us at the 99th percentile.\n",
                median, percentile(99));
}

}  // namespace

std::string overview_of(const Profile& profile) {
  const std::vector<Group> groups = groups_of(profile);
  Table table({"task", "phase", "ticks", "time", "ticks/ns", "own variation", "machine noise",
               "worst stall"},
              2);
  for (const Group& group : std::span(groups).first(std::min(groups.size(), kMaxRows))) {
    // With fewer than three runs, a median cannot separate the noise from the program's own
    // variation.
    table.add(row_of(group, profile.runs >= 3));
  }
  std::string text =
      format("Schedule %016" PRIx64 ": %s in %s, timed in %s on the %s clock.\n",
             profile.schedule_hash, count_of(std::ssize(profile.intervals), "interval").c_str(),
             count_of(static_cast<int64_t>(profile.slices()), "slice").c_str(),
             count_of(profile.runs, "run").c_str(), profile.virtual_clock ? "virtual" : "real") +
      table.render();
  if (groups.size() > kMaxRows) {
    text += format("  and %zu more, which took less time\n", groups.size() - kMaxRows);
  }
  return text + describe_latencies(profile);
}

}  // namespace drts::tool
