#include "explore/blind.h"

#include <algorithm>
#include <set>

namespace drts::tool::explore {
namespace {

constexpr uint32_t kUsualPercent = 100;
constexpr size_t kMaxSweptTasks = 16;
constexpr uint64_t kMaxChanges = 48;

Departure speed(uint32_t task, Point from, uint32_t percent) {
  return {.point = from,
          .until = {},
          .task = task,
          .percent = percent,
          .kind = Departure::Kind::kSpeed};
}

Departure late(uint32_t task, Point slept_at, int64_t ns) {
  return {
      .point = slept_at, .until = {}, .limit_ns = ns, .task = task, .kind = Departure::Kind::kLate};
}

// The points that divide the task into jobs: its start, each wait, and its end.
std::vector<Point> job_starts(const History& history, uint32_t task) {
  std::vector<Point> points{Point{}};
  for (const uint32_t index : history.slices_of(task)) {
    if (const wire::Slice& slice = history.slices()[index];
        !trace::is_interruption(slice.reason) && slice.end != wire::Slice::kOpen) {
      points.push_back(slice.end);
    }
  }
  return points;
}

uint32_t random_percent(const Bounds& bounds, Random& random) {
  const bool is_slow = bounds.slowest_percent < kUsualPercent && !random.one_in(3);
  return static_cast<uint32_t>(is_slow ? random.between(bounds.slowest_percent, kUsualPercent - 1)
                                       : random.between(kUsualPercent, Bounds::kFastestPercent));
}

}  // namespace

std::vector<Departures> timing_sweep(const History& history, const Bounds& bounds) {
  std::vector<uint32_t> tasks(history.tasks().size());
  for (uint32_t task = 0; task < tasks.size(); ++task) {
    tasks[task] = task;
  }
  std::ranges::stable_sort(tasks, {}, [&](uint32_t task) { return -history.tasks()[task].ticks; });
  tasks.resize(std::min(tasks.size(), kMaxSweptTasks));

  std::vector<Departures> sweep;
  for (const uint32_t percent : {bounds.slowest_percent, Bounds::kFastestPercent}) {
    Departures all;
    for (const uint32_t task : tasks) {
      all.push_back(speed(task, {}, percent));
    }
    sweep.push_back(all);
    for (const uint32_t task : tasks) {
      sweep.push_back({speed(task, {}, percent)});
      // Also change the speed of just one job, so that the task falls behind and then catches up.
      if (const std::vector<Point> starts = job_starts(history, task); starts.size() > 3) {
        const size_t job = starts.size() / 2 - 1;
        sweep.push_back(
            {speed(task, starts[job], percent), speed(task, starts[job + 1], kUsualPercent)});
      }
    }
  }
  std::erase_if(sweep, [](const Departures& list) {
    return list.empty() || list.front().percent == kUsualPercent;
  });
  return sweep;
}

std::vector<Departures> starts_of_idle_threads(const History& history, const Bounds& bounds) {
  std::vector<Departures> runs;
  for (uint32_t task = 1; task < history.tasks().size() && runs.size() < 2 * kMaxSweptTasks;
       ++task) {
    if (!history.slices_of(task).empty() || history.slices().empty()) {
      continue;
    }
    const auto hold = [&](uint32_t held, Point point) {
      runs.push_back(
          {{.point = point,
            .until = Point::at(Point::kMaxTicks),
            .limit_ns = std::max<int64_t>(bounds.max_delay_ns, kNsPerMs),
            .task = held,
            .awaited = task,
            .kind = bounds.lifts_priorities ? Departure::Kind::kSuspend : Departure::Kind::kHold,
            .awaits = true,
            .goes_first = true}});
    };
    const wire::Task& idle = history.tasks()[task];
    const wire::Slice& last = history.slices().back();
    hold(idle.creator, idle.created_at);
    if (last.task != idle.creator) {
      hold(last.task, last.begin.next());
    }
  }
  return runs;
}

Departures random_timing(const History& history, const Bounds& bounds, Random& random) {
  Departures departures;
  if (history.slices().empty()) {
    return departures;
  }
  if (random.one_in(2)) {
    const uint32_t task = random.pick(history.slices()).task;
    const std::vector<Point> starts = job_starts(history, task);
    const size_t first = random.below(starts.size());
    const size_t end = first + 1 + random.below(uint64_t{1} << random.below(6));
    departures.push_back(speed(task, starts[first], random_percent(bounds, random)));
    if (end < starts.size()) {
      const uint32_t after = random.one_in(2) ? kUsualPercent : random_percent(bounds, random);
      departures.push_back(speed(task, starts[end], after));
    }
  } else {
    for (uint64_t count = 1 + random.below(kMaxChanges); count > 0; --count) {
      const wire::Slice& slice = random.pick(history.slices());
      departures.push_back(speed(slice.task, slice.begin, random_percent(bounds, random)));
    }
  }
  for (uint64_t count = random.below(uint64_t{1} << random.below(5)); count > 0; --count) {
    const auto index = static_cast<uint32_t>(random.below(history.slices().size()));
    if (const std::optional<Release> release = history.release_of(index);
        release && bounds.jitter_ns > 0) {
      departures.push_back(late(history.slices()[index].task, release->slept_at,
                                random.between(1, bounds.jitter_ns)));
    }
  }
  return departures;
}

Departures random_preemptions(const Behaviour& behaviour, const History& history,
                              const Bounds& bounds, Random& random) {
  constexpr int kTries = 64;
  constexpr uint64_t kMaxDepth = 3;
  const std::vector<Spot>& spots = behaviour.observation->spots;
  Departures departures;
  if (spots.empty()) {
    return departures;
  }
  Aimer aimer(behaviour, history, bounds);
  const uint64_t depth = 1 + random.below(kMaxDepth);
  for (int i = 0; i < kTries && departures.size() < depth; ++i) {
    Move move;
    move.held = static_cast<uint32_t>(random.below(spots.size()));
    move.other = static_cast<uint32_t>(random.below(spots.size()));
    move.returns = random.one_in(2) ? Move::Return::kInTurn : Move::Return::kJustBefore;
    move.is_after_spot = random.one_in(4);
    if (spots[move.held].task == spots[move.other].task) {
      continue;
    }
    if (const std::optional<Aim> aim = aimer.aim(move, Choice::kRandom, random);
        aim && !aim->is_doubtful) {
      departures.push_back(aim->departure);
    }
  }
  const size_t tasks = std::min(history.tasks().size(), kMaxSweptTasks);
  for (uint32_t task = 1; task < tasks && !departures.empty(); ++task) {
    const Spot& ahead = random.pick(spots);
    if (random.one_in(2) && ahead.task != task && !history.slices_of(task).empty() &&
        history.slices()[history.slices_of(task).front()].priority == 0 &&
        bounds.max_delay_ns > 0) {
      Departure departure = late(task, {}, std::min(bounds.max_delay_ns, 2 * kNsPerMs));
      departure.awaits = true;
      departure.awaited = ahead.task;
      departure.until = random.pick(ahead.events).point;
      departures.push_back(departure);
    }
  }
  return departures;
}

Departures postponed(Departures departures, const History& history, const Bounds& bounds) {
  if (bounds.from_ns == 0) {
    return departures;
  }
  const auto is_early = [&](const Departure& departure) {
    const std::optional<Moment> moment = history.moment(departure.task, departure.point);
    return moment && moment->ns < bounds.from_ns;
  };
  const auto first =
      std::ranges::lower_bound(history.slices(), bounds.from_ns, {}, &wire::Slice::start_ns);
  const auto index = static_cast<uint32_t>(first - history.slices().begin());
  std::set<uint32_t> moved;
  for (Departure& departure : departures) {
    if (departure.kind == Departure::Kind::kSpeed && is_early(departure) &&
        !history.slices_of(departure.task).empty() &&
        history.slices_of(departure.task).back() >= index && moved.insert(departure.task).second) {
      departure.point = Point::at(history.progress(departure.task, index).ticks(), true);
    }
  }
  std::erase_if(departures, is_early);
  return departures;
}

}  // namespace drts::tool::explore
