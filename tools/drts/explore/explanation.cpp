#include "explore/explanation.h"

#include "explore/history.h"
#include "explore/sort.h"
#include "explore/variables.h"
#include "support/source_line.h"
#include "support/strings.h"

namespace drts::tool::explore {
namespace {

constexpr size_t kNeighbours = 12;
constexpr size_t kMaxIntrusions = 3;
constexpr size_t kMaxGuesses = 2;
constexpr size_t kMaxSlicesExamined = 4096;

std::string place_of(const Site& site) {
  return site.line != 0 ? place_text(site.file, site.line)
                        : "an unknown line";
}

class Explainer {
 public:
  explicit Explainer(const Run& run)
      : run_(run),
        history_(run),
        variables_(run.observation->executable, run.observation->bias),
        steps_in_(history_.slices().size() + 1) {
    for (const Spot& spot : run.observation->spots) {
      const Site& site = run.observation->sites[spot.site];
      for (const wire::Event& event : spot.events) {
        // An access that the task never came back to goes last.
        const std::optional<Moment> moment = history_.moment(spot.task, event.point);
        if (site.is_access() || site.is_call()) {
          steps_in_[moment ? moment->slice : steps_in_.size() - 1].push_back(
              {spot.task, &site, &event});
        }
      }
    }
    for (std::vector<Step>& steps : steps_in_) {
      sort_stably(steps,
                  [](const Step& step) { return std::pair(step.event->point, step.event->spot); });
    }
  }

  Explanation explain(const Plan& plan, uint64_t usual_seed) {
    Explanation result;
    const size_t count = plan.departures.size() + (plan.seed != usual_seed ? 1 : 0);
    if (count != 0) {
      result.lines.push_back("It takes " + count_of(static_cast<int64_t>(count), "departure") +
                             " from the default schedule:");
    }
    if (plan.seed != usual_seed) {
      result.lines.push_back("  jobs run at the speeds of seed " + std::to_string(plan.seed));
    }
    for (const Departure& departure : plan.departures) {
      result.lines.push_back("  " + describe(departure));
    }
    std::vector<Scene> scenes = find_scenes(true, Schedule::kMaxPreemptions);
    if (scenes.empty()) {
      scenes = find_scenes(false, kMaxGuesses);
      if (!scenes.empty()) {
        result.lines.emplace_back("These are the last preemptions in which tasks conflict.");
      }
    }
    for (const Scene& scene : scenes) {
      tell(scene, result);
    }
    return result;
  }

 private:
  struct Step {
    uint32_t task;
    const Site* site;
    const wire::Event* event;
  };

  // A preemption, and the steps around it that conflict.
  struct Scene {
    uint32_t slice;
    std::optional<Step> before{};
    std::vector<Step> intrusions{};
    std::optional<Step> after{};
    std::optional<uint32_t> next_task{};
    std::string variable{};
  };

  static bool conflict(const Step& a, const Step& b) {
    return overlap(*a.event, *b.event) && !(a.site->only_reads() && b.site->only_reads());
  }

  std::string name(uint32_t task) const { return printable(task_name(run_, task)); }
  std::string name(const Step& step) const {
    return step.site->in_handler ? "a signal handler" : name(step.task);
  }
  // A pointer or an index has no name in the source, but its target may.
  std::string object_of(const Step& step) const {
    const std::string target = variables_.name_at(step.event->address);
    return target.starts_with(step.site->object) ? target : step.site->object;
  }
  const Site& site_of(const wire::Slice& slice) const {
    const std::vector<Site>& sites = run_.observation->sites;
    return sites[slice.site < sites.size() ? slice.site : 0];
  }

  // The task's next slice after this one; the number of slices if it has none.
  uint32_t resumption(uint32_t slice) const {
    const std::vector<uint32_t>& own = history_.slices_of(history_.slices()[slice].task);
    const auto next = std::ranges::upper_bound(own, slice);
    return next != own.end() ? *next : static_cast<uint32_t>(history_.slices().size());
  }

  // The task's first slice that ends at or after the point.
  std::optional<uint32_t> slice_up_to(uint32_t task, Point point) const {
    const std::optional<Moment> moment =
        history_.moment(task, {std::max<int64_t>(point.order - 1, 0)});
    return moment ? std::optional(moment->slice) : std::nullopt;
  }

  std::string describe(const Departure& departure) const {
    const std::string task = name(departure.task);
    const std::optional<uint32_t> index = slice_up_to(departure.task, departure.point);
    const std::vector<wire::Slice>& slices = history_.slices();
    if (departure.kind == Departure::Kind::kSpeed) {
      const Moment from = history_.moment(departure.task, departure.point).value_or(Moment{});
      return format("%s runs at %" PRIu32 "%% of its speed from %s on", task.c_str(),
                    departure.percent, milliseconds(from.ns).c_str());
    }
    if (!index) {
      return task + " is kept waiting";
    }
    const wire::Slice& slice = slices[*index];
    const uint32_t next = resumption(*index);
    if (departure.kind == Departure::Kind::kLate) {
      if (departure.point == Point{} || next == slices.size()) {
        return task + (departure.point == Point{} ? " starts late" : " wakes late");
      }
      // A wait that has run to its limit ends by a timer of its own.
      const wire::Slice& woken = slices[next];
      const int64_t late_ns = departure.awaits && woken.start_ns > woken.release_ns
                                  ? woken.start_ns - woken.release_ns
                                  : departure.limit_ns;
      return task + " wakes " + (woken.release_ns >= 0 ? milliseconds(late_ns) + " " : "") +
             "late, at " + milliseconds(woken.start_ns);
    }
    const std::string place = " at " + place_of(site_of(slice));
    if (departure.kind == Departure::Kind::kSuspend) {
      return task + " gives way" + place + ", against the priorities";
    }
    const std::optional<Moment> awaited =
        departure.awaits ? history_.moment(departure.awaited, departure.until) : std::nullopt;
    const uint32_t end = std::min({awaited ? std::max(awaited->slice, *index) : next, next,
                                   static_cast<uint32_t>(slices.size() - 1)});
    if (slice.reason == trace::Reason::kQuantum && history_.idle_ns(*index, end) == 0) {
      return task + " is switched out" + place;
    }
    return task + " is held up for " +
           milliseconds(std::max<int64_t>(slices[end].start_ns - slice.stop_ns, 0)) + place;
  }

  // The last `most` of the preemptions that departures caused, or of those that have a conflict.
  std::vector<Scene> find_scenes(bool departed, size_t most) const {
    std::vector<Scene> scenes;
    size_t examined = 0;
    for (auto i = static_cast<uint32_t>(history_.slices().size());
         i-- > 0 && scenes.size() < most && examined < kMaxSlicesExamined;) {
      const wire::Slice& slice = history_.slices()[i];
      if (trace::is_preemption(slice.reason) && (slice.departed != 0) == departed) {
        ++examined;
        Scene scene = scene_at(i);
        if (!scene.intrusions.empty() || (departed && scene.next_task)) {
          scenes.insert(scenes.begin(), std::move(scene));
        }
      }
    }
    return scenes;
  }

  Scene scene_at(uint32_t index) const {
    const wire::Slice& slice = history_.slices()[index];
    const uint32_t next = resumption(index);
    Scene scene{index};
    std::vector<Step> meanwhile;
    for (uint32_t i = index + 1; i < next; ++i) {
      scene.next_task = history_.slices()[i].task;
      meanwhile.insert(meanwhile.end(), steps_in_[i].begin(), steps_in_[i].end());
    }
    // A signal handler runs between the poll and its access.
    std::vector<Step> ahead;
    for (const Step& step : steps_in_[next]) {
      if (step.task == slice.task && ahead.size() < kNeighbours) {
        const bool has_moved = !ahead.empty() && ahead.back().event->point > slice.end;
        (step.site->in_handler && !has_moved ? meanwhile : ahead).push_back(step);
      }
    }
    const std::vector<Step>& past = steps_in_[index];
    // Memory tells more than the lock around it.
    const auto nearest = [&](auto begin, const auto& end) {
      std::optional<Step> found;
      for (size_t seen = 0; begin != end && seen < kNeighbours; ++begin, ++seen) {
        if ((!found || (found->site->is_call() && begin->site->is_access())) &&
            std::ranges::any_of(meanwhile, [&](const Step& s) { return conflict(*begin, s); })) {
          found = *begin;
        }
      }
      return found;
    };
    scene.before = nearest(past.rbegin(), past.rend());
    scene.after = nearest(ahead.begin(), ahead.end());
    add_intrusions(scene, meanwhile);
    if (scene.intrusions.empty() && slice.departed != 0) {
      add_last_steps(scene, meanwhile, next == history_.slices().size());
    }
    // A time that was read just before is part of the story, although it has no address.
    if (!past.empty() && past.back().site->is_clock_read()) {
      scene.before = past.back();
    }
    return scene;
  }

  void add_intrusions(Scene& scene, const std::vector<Step>& meanwhile) const {
    const auto distance = [&](const std::optional<Step>& own) {
      const Point stop = history_.slices()[scene.slice].end;
      return own ? std::abs(own->event->point.order - stop.order) : INT64_MAX;
    };
    const std::optional<Step>& closer =
        distance(scene.after) <= distance(scene.before) ? scene.after : scene.before;
    scene.variable = closer ? object_of(*closer) : "";
    for (const Step& step : meanwhile) {
      const auto hits = [&](const std::optional<Step>& own) { return own && conflict(*own, step); };
      if (scene.variable.empty() && hits(closer)) {
        scene.variable = object_of(step);
      }
      const bool is_repeat = !scene.intrusions.empty() &&
                             scene.intrusions.back().site == step.site &&
                             scene.intrusions.back().task == step.task;
      if ((hits(scene.before) || hits(scene.after)) && !is_repeat) {
        scene.intrusions.push_back(step);
      }
    }
  }

  // With no conflict to show, what the others did last is the best clue.
  void add_last_steps(Scene& scene, const std::vector<Step>& meanwhile, bool ends_run) const {
    for (size_t i = meanwhile.size(); i-- > 0;) {
      const Step& step = meanwhile[i];
      if (scene.intrusions.size() < kMaxIntrusions && step.site->line != 0 &&
          std::ranges::count(scene.intrusions, step.site, &Step::site) == 0) {
        scene.intrusions.insert(scene.intrusions.begin(), step);
        if (ends_run && scene.variable.empty() && step.site->is_access()) {
          scene.variable = object_of(step);
        }
      }
    }
  }

  std::string tell(const Step& step, bool is_ahead) const {
    const Site& site = *step.site;
    const std::string variable = object_of(step);
    const std::string object = variable.empty() ? "memory" : quote(variable);
    std::string action = site.only_reads()                    ? "reads " + object
                         : site.access == abi::Access::kWrite ? "writes " + object
                                                              : "updates " + object;
    if (site.is_call()) {
      action = "calls " + printable(site.call) + (variable.empty() ? "" : " on " + object);
    }
    const std::optional<std::string> text = source_line(site.file, site.line);
    return "  " + name(step) + (is_ahead ? " next " : " ") + action + " at " + place_of(site) +
           (text ? ":  " + *text : "");
  }

  void tell(const Scene& scene, Explanation& result) const {
    const wire::Slice& slice = history_.slices()[scene.slice];
    const Site& site = site_of(slice);
    const std::string by = scene.intrusions.empty() ? name(scene.next_task.value_or(0))
                                                    : name(scene.intrusions.front());
    result.preemptions.push_back(
        {slice.task, slice.end.ticks(), task_name(run_, slice.task), site, by, scene.variable});
    result.lines.push_back("At " + milliseconds(slice.stop_ns) + ", " + name(slice.task) +
                           " is preempted at " + place_of(site) + " by " + by +
                           (scene.variable.empty() ? "" : ", over " + quote(scene.variable)) + ":");
    if (scene.before) {
      result.lines.push_back(tell(*scene.before, false));
    }
    // The task comes back to what the last write has left.
    const std::vector<Step>& steps = scene.intrusions;
    size_t last_write = 0;
    for (size_t i = 0; i < steps.size(); ++i) {
      last_write = steps[i].site->only_reads() ? last_write : i;
    }
    int64_t left_out = 0;
    for (size_t i = 0; i < steps.size(); ++i) {
      if (i >= kMaxIntrusions && i + kMaxIntrusions < steps.size() && i != last_write) {
        ++left_out;
        continue;
      }
      if (left_out != 0) {
        result.lines.push_back("  (" + count_of(std::exchange(left_out, 0), "more step") + ")");
      }
      result.lines.push_back(tell(steps[i], false));
    }
    if (scene.after) {
      result.lines.push_back(tell(*scene.after, true));
    } else if (const std::optional<std::string> text = source_line(site.file, site.line)) {
      result.lines.push_back("  " + name(slice.task) + " stands at " + place_of(site) + ":  " +
                             *text);
    }
  }

  const Run& run_;
  History history_;
  Variables variables_;
  std::vector<std::vector<Step>> steps_in_;  // For each slice, in order.
};

}  // namespace

// The longest time for which the late job did not have the CPU.
std::optional<std::string> explain_miss(const Run& run) {
  const wire::Report& report = run.report;
  const History history(run);
  if (report.missing_task >= history.tasks().size()) {
    return std::nullopt;
  }
  const std::vector<wire::Slice>& slices = history.slices();
  const std::vector<uint32_t>& own = history.slices_of(report.missing_task);
  const auto length = [&](size_t i) {
    return slices[own[i + 1]].start_ns - slices[own[i]].stop_ns;
  };
  std::optional<size_t> longest;
  for (size_t i = 0; i + 1 < own.size() &&
                     slices[own[i + 1]].start_ns <= report.missed_deadline_ns + report.missed_by_ns;
       ++i) {
    if (slices[own[i]].reason == trace::Reason::kSleep) {
      longest.reset();
    } else if (own[i + 1] > own[i] + 1 && (!longest || length(i) > length(*longest))) {
      longest = i;
    }
  }
  if (!longest) {
    return std::nullopt;
  }
  std::map<uint32_t, int64_t> times;
  for (uint32_t i = own[*longest] + 1; i < own[*longest + 1]; ++i) {
    times[slices[i].task] += slices[i].stop_ns - slices[i].start_ns;
  }
  std::vector<std::string> others;
  others.reserve(times.size());
  for (const auto& [task, ns] : times) {
    others.push_back(printable(task_name(run, task)) + " runs for " + milliseconds(ns));
  }
  const wire::Slice& slice = slices[own[*longest]];
  const std::vector<Site>& sites = run.observation->sites;
  return "From " + milliseconds(slice.stop_ns) + ", " +
         printable(task_name(run, report.missing_task)) + " waits at " +
         place_of(sites[slice.site < sites.size() ? slice.site : 0]) + " while " +
         join(others, " and ") + ".";
}

Explanation explain(const Plan& plan, const Run& run, uint64_t usual_seed) {
  return Explainer(run).explain(plan, usual_seed);
}

std::set<uint64_t> preempted_lines(const Run& run) {
  std::set<uint64_t> lines;
  for (const wire::Slice& slice : run.slices) {
    if (trace::is_preemption(slice.reason) && slice.site < run.observation->sites.size()) {
      lines.insert(run.observation->sites[slice.site].line_key);
    }
  }
  return lines;
}

}  // namespace drts::tool::explore
