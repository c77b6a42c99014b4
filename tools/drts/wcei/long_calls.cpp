#include "wcei/long_calls.h"

#include "analysis/costs.h"
#include "support/source_line.h"
#include "support/strings.h"
#include "wcei/stalls.h"

namespace drts::tool {
namespace {

// The longest interval of one task at one call, and when such intervals came.
struct Occurrences {
  size_t longest = 0;
  int64_t ns = 0;
  std::vector<int64_t> starts;
};

// From a task's first recurring job to its last, in virtual time.
struct Span {
  int64_t first = INT64_MAX;
  int64_t last = 0;
};

// By task, call and site. Slow counted code is not among them, since it can be preempted.
std::map<std::tuple<uint32_t, uint32_t, uint32_t>, Occurrences> find_calls(const Profile& profile) {
  const std::vector<bool> is_long = find_unbroken_intervals(profile);
  std::map<std::tuple<uint32_t, uint32_t, uint32_t>, Occurrences> calls;
  for (size_t i = 0; i < profile.intervals.size(); ++i) {
    const Profile::Interval& interval = profile.intervals[i];
    if (!is_long[i] || interval.has(profile::kOutsideLoop)) {
      continue;
    }
    Occurrences& call =
        calls[{interval.task, interval.call, interval.call != 0 ? 0 : interval.site}];
    call.starts.push_back(interval.start_ns);
    if (const int64_t ns = median_of_runs(profile.times_of(i)); ns > call.ns) {
      call.longest = i;
      call.ns = ns;
    }
  }
  return calls;
}

std::map<std::string_view, Span> loop_spans(const Profile& profile) {
  std::map<std::string_view, Span> spans;
  for (const Profile::Interval& interval : profile.intervals) {
    if (!interval.has(profile::kOutsideLoop)) {
      Span& span = spans[profile.tasks[interval.task].name];
      span = {std::min(span.first, interval.start_ns), interval.start_ns};
    }
  }
  return spans;
}

// What the model does not charge for the call becomes a phase of the job.
void charge_caller(TaskSet::Task& task, const Profile::Interval& interval,
                   const std::string& phase_name, int64_t ns) {
  const auto own = std::ranges::find(task.phases, phase_name, &TaskSet::Phase::name);
  if (own == task.phases.end()) {
    return;
  }
  const Wcei wcei = own->wcei;
  const double unpaid = static_cast<double>(ns) * wcei.rate / Wcei::kRateUnit -
                        static_cast<double>(interval.ticks + wcei.b.value);
  if (unpaid < 1) {
    return;
  }
  if (task.phases.back().name != kUnchargedCalls) {
    task.phases.push_back({std::string(kUnchargedCalls), {}, wcei});
  }
  const double scale = static_cast<double>(task.phases.back().wcei.rate) / wcei.rate;
  task.phases.back().ticks +=
      {static_cast<int64_t>(std::min<double>(unpaid * scale, TaskSet::kMaxTicks))};
}

}  // namespace

std::string place_of_interval(const Profile& profile, size_t interval) {
  const uint32_t index = profile.intervals[interval].call;
  const Profile::Call& call = profile.calls[index];
  const Profile::Site& site =
      profile.sites[index != 0 ? call.site : profile.intervals[interval].user_site()];
  const std::string line = site.line != 0 ? place_text(site.file, site.line) : "";
  if (index == 0) {
    return line.empty() ? "" : " near " + line;
  }
  return " in " + (call.function.empty() ? "a call through a pointer" : printable(call.function)) +
         (line.empty() ? "" : " at " + line);
}

std::string Blocker::describe(const TaskSet& set) const {
  const std::string others = victims.size() > 1 ? format(" and %zu more", victims.size() - 1) : "";
  return quote(task) + " spends up to " + milliseconds(ns) + place + ", where " +
         quote(set.tasks[victims.front()].name) + others + " cannot preempt it.";
}

std::vector<Blocker> add_long_calls(const Profile& profile, TaskSet& set,
                                    std::span<const VirtualTime> known) {
  std::map<std::string_view, Span> spans = loop_spans(profile);
  std::vector<Blocker> blockers;
  std::vector<VirtualTime> longest(set.tasks.size());
  for (const auto& [key, call] : find_calls(profile)) {
    const Profile::Interval& interval = profile.intervals[call.longest];
    const Profile::Task& caller = profile.tasks[interval.task];
    Blocker blocker{caller.name,
                    profile.calls[interval.call].function,
                    place_of_interval(profile, call.longest),
                    call.ns,
                    {}};
    for (size_t i = 0; i < set.tasks.size(); ++i) {
      TaskSet::Task& task = set.tasks[i];
      const Span span = spans[task.name];
      const auto next = std::ranges::lower_bound(call.starts, span.first);
      if (task.name == caller.name) {
        charge_caller(task, interval, profile.phases[interval.phase], call.ns);
      } else if (rank_of(task) > rank_of(caller.priority, {caller.period_ns}) &&
                 next != call.starts.end() && *next < span.last) {
        longest[i] = std::max(longest[i], VirtualTime{call.ns});
        blocker.victims.push_back(i);
      }
    }
    if (!blocker.victims.empty()) {
      std::ranges::sort(blocker.victims, {},
                        [&](size_t i) { return std::pair(set.tasks[i].deadline, i); });
      blockers.push_back(std::move(blocker));
    }
  }
  for (size_t i = 0; i < longest.size(); ++i) {
    set.tasks[i].blocking +=
        longest[i] - std::min(longest[i], known.empty() ? VirtualTime{} : known[i]);
  }
  std::ranges::sort(blockers, std::greater{}, &Blocker::ns);
  return blockers;
}

}  // namespace drts::tool
