#include "explore/explanation.h"

#include "explore/causes.h"
#include "explore/entry_function.h"
#include "firmware/command.h"
#include "support/source_line.h"
#include "support/strings.h"

namespace drts::tool::explore {
namespace {

constexpr size_t kMaxGuesses = 2;

std::string place_of(const Site& site) {
  return site.line != 0 ? place_text(site.file, site.line) : "an unknown line";
}

// A handler that only lets another task run is not what the preempted one races with.
const Step& first_intruder(const Scene& scene) {
  const auto found = std::ranges::find(scene.intrusions, false,
                                       [](const Step& step) { return step.site->in_handler; });
  return found != scene.intrusions.end() ? *found : scene.intrusions.front();
}

class Explainer {
 public:
  Explainer(const Run& run, int64_t until_ns)
      : run_(run), history_(run), scenes_(run, history_, until_ns) {}

  Explanation explain(const Plan& plan, uint64_t usual_seed, const Run* usual) {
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
    std::vector<Scene> scenes = scenes_.find(true, Schedule::kMaxPreemptions);
    if (scenes.empty()) {
      scenes = scenes_.find(false, kMaxGuesses);
      if (!scenes.empty()) {
        result.lines.emplace_back("These are the last places at which tasks conflict.");
      }
    }
    const std::optional<Cause> cause = find_cause(run_, scenes_, usual);
    for (Scene& scene : scenes) {
      if (cause && scene.is_guess) {
        scene.next_slice = first_intruder(scene).slice;
        scene.intrusions.clear();
        scene.variable.clear();
      }
      tell(scene, stop_of(scene.slice, plan), result);
    }
    if (cause) {
      tell(*cause, result);
      return result;
    }
    // A bad pointer may be used long after the race that left it, and no message says where.
    const bool has_crashed =
        run_.status == ExitStatus{true, SIGSEGV} || run_.status == ExitStatus{true, SIGBUS};
    if (const std::optional<Step> last = scenes_.last_step();
        last && has_crashed && last->site->call != firmware::kTaskStart) {
      result.lines.emplace_back("The last shared access or call before the crash:");
      result.lines.push_back(tell(*last, false));
    }
    return result;
  }

 private:
  std::string name(uint32_t task) const { return printable(task_name(run_, task)); }
  std::string name(const Step& step) const {
    return step.site->in_handler ? "a signal handler" : name(step.task);
  }
  // With the function that it began in, if it has only a number.
  std::string full_name(uint32_t task) const {
    const std::string function =
        name(task) == "task-" + std::to_string(task) ? entry_function(run_, task) : "";
    return name(task) + (function.empty() ? "" : " (" + printable(function) + ")");
  }
  const Site* torn_copy(const Departure& departure) const {
    for (const Spot& spot : run_.observation->spots) {
      const Site& site = run_.observation->sites[spot.site];
      if (departure.tears != Departure::Tear::kNone && spot.task == departure.task &&
          site.is_access() &&
          std::ranges::count(spot.events, departure.point, &wire::Event::point) != 0) {
        return &site;
      }
    }
    return nullptr;
  }
  // A task that tears a write stops at the poll after it.
  const Site& stop_of(uint32_t index, const Plan& plan) const {
    for (const Departure& departure : plan.departures) {
      const Site* const copy =
          departure.tears == Departure::Tear::kWrite ? torn_copy(departure) : nullptr;
      if (copy != nullptr && slice_up_to(departure.task, departure.point.next()) == index) {
        return *copy;
      }
    }
    return site_of(run_, history_.slices()[index]);
  }
  // The task's first slice that ends at or after the point.
  std::optional<uint32_t> slice_up_to(uint32_t task, Point point) const {
    const std::optional<Moment> moment =
        history_.moment(task, {std::max<int64_t>(point.order - 1, 0)});
    return moment ? std::optional(moment->slice) : std::nullopt;
  }

  std::string describe(const Departure& departure) const {
    const std::string task = full_name(departure.task);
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
    const uint32_t next = history_.resumption(*index);
    if (departure.kind == Departure::Kind::kLate) {
      if (departure.point == Point{} || next == slices.size()) {
        return task + (departure.point == Point{} ? " starts late" : " wakes late");
      }
      // If the delay ran to its limit, the slice's timer is the departure's own, and does not show
      // how late the task is.
      const wire::Slice& woken = slices[next];
      const int64_t late_ns = departure.awaits && woken.start_ns > woken.release_ns
                                  ? woken.start_ns - woken.release_ns
                                  : departure.limit_ns;
      return task + " wakes " + (woken.release_ns >= 0 ? milliseconds(late_ns) + " " : "") +
             "late, at " + milliseconds(woken.start_ns);
    }
    const std::string place = " at " + place_of(site_of(run_, slice));
    if (const Site* const copy = torn_copy(departure)) {
      return task + " is preempted in the middle of the copy at " + place_of(*copy);
    }
    if (departure.kind == Departure::Kind::kSuspend) {
      return task + " gives way" + place + ", against the priorities";
    }
    const std::optional<Moment> awaited =
        departure.awaits ? history_.moment(departure.awaited, departure.until) : std::nullopt;
    const uint32_t end = std::min({awaited ? std::max(awaited->slice, *index) : next, next,
                                   static_cast<uint32_t>(slices.size() - 1)});
    if (slice.reason == trace::Reason::kQuantum && history_.idle_ns(*index, end) == 0) {
      return task + " is switched out" + place +
             (departure.goes_first ? ", and " + full_name(departure.awaited) + " runs next" : "");
    }
    const int64_t ns = slices[end].start_ns - slice.stop_ns;
    return task + " is held up for " + (ns >= kNsPerUs ? milliseconds(ns) : "a moment") + place;
  }

  std::string tell(const Step& step, bool is_ahead) const {
    const Site& site = *step.site;
    if (site.call == firmware::kTaskStart) {
      return "  " + name(step) + " starts to run";
    }
    const std::string variable = scenes_.object_of(step);
    const std::string object = variable.empty() ? "memory" : quote(variable);
    std::string action = site.only_reads()                    ? "reads " + object
                         : site.access == abi::Access::kWrite ? "writes " + object
                                                              : "updates " + object;
    if (const std::string other = name_of_object(*step.event); !other.empty()) {
      action = site.call == wire::kTakesSignal ? "takes " + other
               : step.event->address < wire::kSignals
                   ? "calls " + printable(site.call) + " on " + other
                   : "sends " + other;
    } else if (site.is_call()) {
      action = "calls " + printable(site.call) + (variable.empty() ? "" : " on " + object);
    }
    const std::optional<std::string> text = source_line(site.file, site.line);
    return "  " + name(step) + (is_ahead ? " next " : " ") + action + " at " + place_of(site) +
           (text ? ":  " + *text : "");
  }

  // Unless a scene has told of it.
  void tell(const Cause& cause, Explanation& result) const {
    if (std::ranges::count(result.lines, tell(cause.steps.front(), false)) != 0) {
      return;
    }
    result.lines.push_back(cause.headline);
    for (const Step& step : cause.steps) {
      result.lines.push_back(tell(step, false));
    }
  }

  void tell(const Scene& scene, const Site& site, Explanation& result) const {
    const wire::Slice& slice = history_.slices()[scene.slice];
    const Step* const intruder = scene.intrusions.empty() ? nullptr : &first_intruder(scene);
    const wire::Slice& other = history_.slices()[std::min<size_t>(
        intruder != nullptr ? intruder->slice : scene.next_slice.value_or(0),
        history_.slices().size() - 1)];
    const uint32_t task = intruder != nullptr ? intruder->task : other.task;
    const bool is_handler = intruder != nullptr && intruder->site->in_handler;
    const std::string by = is_handler ? name(*intruder) : full_name(task);
    const bool is_pause = !trace::is_preemption(slice.reason);
    if (!is_pause) {
      result.preemptions.push_back({slice.task, slice.end.ticks(), task_name(run_, slice.task),
                                    site, is_handler ? by : name(task), scene.variable});
    }
    const std::string event =
        is_pause || other.cpu != slice.cpu
            ? format("%s at %s on CPU %d while %s runs on CPU %d", is_pause ? "is" : "stalls",
                     place_of(site).c_str(), slice.cpu, by.c_str(), other.cpu)
            : "is preempted at " + place_of(site) + " by " + by;
    result.lines.push_back("At " + milliseconds(slice.stop_ns) + ", " + name(slice.task) + " " +
                           event +
                           (scene.variable.empty() ? "" : ", over " + quote(scene.variable)) + ":");
    if (scene.before) {
      result.lines.push_back(tell(*scene.before, false));
    }
    // Always show the last write, since the preempted task resumes with its value.
    const std::vector<Step>& steps = scene.intrusions;
    size_t last_write = 0;
    for (size_t i = 0; i < steps.size(); ++i) {
      last_write = steps[i].site->only_reads() ? last_write : i;
    }
    int64_t left_out = 0;
    for (size_t i = 0; i < steps.size(); ++i) {
      if (i >= Scene::kFewSteps && i + Scene::kFewSteps < steps.size() && i != last_write) {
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
  Scenes scenes_;
};

int64_t end_of_late_job(const wire::Report& report) {
  return report.missed_deadline_ns + report.missed_by_ns;
}

// Describes the longest stretch in which the late job did not have the CPU.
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
  for (size_t i = 0; i + 1 < own.size() && slices[own[i + 1]].start_ns <= end_of_late_job(report);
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
  return "From " + milliseconds(slice.stop_ns) + ", " +
         printable(task_name(run, report.missing_task)) + " waits at " +
         place_of(site_of(run, slice)) + " while " + join(others, " and ") + ".";
}

}  // namespace

Explanation explain(const Plan& plan, const Run& run, uint64_t usual_seed, const Run* usual,
                    bool is_miss) {
  // A run goes on after a miss, but nothing that follows the late job can have caused it.
  const int64_t until_ns = is_miss ? end_of_late_job(run.report) : INT64_MAX;
  Explanation result = Explainer(run, until_ns).explain(plan, usual_seed, usual);
  if (const std::optional<std::string> line = is_miss ? explain_miss(run) : std::nullopt) {
    result.lines.push_back(*line);
  }
  return result;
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
