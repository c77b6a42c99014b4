#include "explore/scenes.h"

#include <algorithm>

namespace drts::tool::explore {
namespace {

constexpr size_t kNeighbours = 12;
constexpr size_t kMaxSlicesExamined = 4096;

bool has_object(const Step& step) {
  return step.event->size != 0;
}

bool conflict(const Step& a, const Step& b) {
  return overlap(*a.event, *b.event) && a.event->address < wire::kSignals &&
         !(a.site->only_reads() && b.site->only_reads());
}

bool is_lock_call(const Step& step) {
  return step.site->call.starts_with("pthread_") || step.site->call.starts_with("sem_") ||
         step.site->call.starts_with("mtx_") || step.site->call.starts_with("cnd_") ||
         step.site->call == "futex" || step.site->call.starts_with("__cxa_guard");
}

// One call may have several events.
bool is_same_step(const Step& a, const Step& b) {
  return a.task == b.task &&
         (a.site == b.site || (a.site->is_call() && a.site->call == b.site->call &&
                               a.site->line_key == b.site->line_key));
}

// It needs no shared memory to undo another task.
bool acts_on_tasks(const Step& step) {
  return step.site->call == "pthread_cancel";
}

}  // namespace

Scenes::Scenes(const Run& run, const History& history, int64_t until_ns)
    : history_(history),
      until_ns_(until_ns),
      variables_(*run.observation),
      steps_in_(history.slices().size() + 1) {
  for (const Spot& spot : run.observation->spots) {
    const Site& site = run.observation->sites[spot.site];
    if (!site.is_access() && !site.is_call()) {
      continue;
    }
    for (const wire::Event& event : spot.events) {
      // An access that was never made, as the task stayed preempted before it, goes after all
      // slices.
      const std::optional<Moment> moment = history.moment(spot.task, event.point);
      if (moment && moment->ns > until_ns) {
        continue;
      }
      const auto slice = static_cast<uint32_t>(moment ? moment->slice : steps_in_.size() - 1);
      steps_in_[slice].push_back({spot.task, &site, &event, slice});
    }
  }
  for (std::vector<Step>& steps : steps_in_) {
    std::ranges::stable_sort(
        steps, {}, [](const Step& step) { return std::pair(step.event->point, step.event->spot); });
  }
}

// Several CPUs pause all the time, so there only a place between two steps that both conflict says
// much.
std::vector<Scene> Scenes::find(bool departed, size_t most) const {
  const bool has_pauses =
      std::ranges::count(history_.slices(), trace::Reason::kPause, &wire::Slice::reason) != 0;
  const std::vector<Scene> scenes = find(departed, most, has_pauses);
  return scenes.empty() && has_pauses ? find(departed, most, false) : scenes;
}

std::vector<Scene> Scenes::find(bool departed, size_t most, bool needs_both_sides) const {
  std::vector<Scene> scenes;
  size_t examined = 0;
  for (auto i = static_cast<uint32_t>(history_.slices().size());
       i-- > 0 && scenes.size() < most && examined < kMaxSlicesExamined;) {
    const wire::Slice& slice = history_.slices()[i];
    if (trace::is_interruption(slice.reason) && (slice.departed != 0) == departed &&
        slice.stop_ns <= until_ns_) {
      ++examined;
      Scene scene = scene_at(i);
      const bool is_weak = needs_both_sides && !(scene.before && scene.after);
      if (departed ? !scene.intrusions.empty() || scene.next_slice
                   : !scene.intrusions.empty() && !is_weak) {
        scenes.insert(scenes.begin(), std::move(scene));
      }
    }
  }
  return scenes;
}

std::vector<Step> Scenes::all_steps() const {
  std::vector<Step> all;
  for (const std::vector<Step>& steps : std::span(steps_in_).first(history_.slices().size())) {
    all.insert(all.end(), steps.begin(), steps.end());
  }
  return all;
}

std::optional<Step> Scenes::last_step() const {
  const size_t slices = history_.slices().size();
  return slices != 0 && !steps_in_[slices - 1].empty() ? std::optional(steps_in_[slices - 1].back())
                                                       : std::nullopt;
}

// Those of the slice, after a few of the same task's from before its CPU paused.
std::vector<Step> Scenes::steps_up_to(uint32_t index) const {
  const std::vector<uint32_t>& own = history_.slices_of(history_.slices()[index].task);
  std::vector<Step> steps = steps_in_[index];
  const auto place = static_cast<size_t>(std::ranges::lower_bound(own, index) - own.begin());
  for (size_t back = 1; back <= std::min(place, kNeighbours); ++back) {
    const uint32_t earlier = own[place - back];
    if (history_.slices()[earlier].reason != trace::Reason::kPause) {
      break;
    }
    steps.insert(steps.begin(), steps_in_[earlier].begin(), steps_in_[earlier].end());
  }
  return steps;
}

Scene Scenes::scene_at(uint32_t index) const {
  const wire::Slice& slice = history_.slices()[index];
  const uint32_t next = history_.resumption(index);
  Scene scene{index};
  std::vector<Step> meanwhile;
  for (uint32_t i = index + 1; i < next; ++i) {
    scene.next_slice = i;
    meanwhile.insert(meanwhile.end(), steps_in_[i].begin(), steps_in_[i].end());
  }
  // A signal handler runs between the poll and its access. It may wait, and let other tasks run.
  std::vector<Step> ahead;
  for (uint32_t own = next, handler_slices = 0;; ++handler_slices) {
    for (const Step& step : steps_in_[own]) {
      if (step.task == slice.task && ahead.size() < kNeighbours &&
          (has_object(step) || ahead.empty() || has_object(ahead.back()))) {
        const bool has_moved = !ahead.empty() && ahead.back().event->point > slice.end;
        (step.site->in_handler && !has_moved ? meanwhile : ahead).push_back(step);
      }
    }
    const bool waits_in_handler = own < history_.slices().size() && !steps_in_[own].empty() &&
                                  steps_in_[own].back().site->in_handler &&
                                  history_.slices()[own].reason == trace::Reason::kBlock &&
                                  (ahead.empty() || ahead.back().event->point <= slice.end);
    const bool pauses =
        own < history_.slices().size() && history_.slices()[own].reason == trace::Reason::kPause;
    if ((!waits_in_handler && !pauses) || handler_slices == kNeighbours) {
      break;
    }
    if (!waits_in_handler && !ahead.empty()) {
      own = history_.resumption(own);
      continue;
    }
    const uint32_t end = history_.resumption(own);
    for (++own; own < end; ++own) {
      meanwhile.insert(meanwhile.end(), steps_in_[own].begin(), steps_in_[own].end());
    }
  }
  const std::vector<Step> past = steps_up_to(index);
  // Finds the task's nearest step that conflicts with what ran meanwhile. An access is preferred to
  // a call on a lock, since the variable explains more than its lock does.
  const auto nearest = [&](auto begin, const auto& end) {
    std::optional<Step> found;
    for (size_t seen = 0; begin != end && seen < kNeighbours; ++begin) {
      if (!has_object(*begin)) {
        continue;
      }
      ++seen;
      if ((!found || (is_lock_call(*found) && begin->site->is_access())) &&
          std::ranges::any_of(meanwhile, [&](const Step& s) { return conflict(*begin, s); })) {
        found = *begin;
      }
    }
    return found;
  };
  scene.before = nearest(past.rbegin(), past.rend());
  scene.after = nearest(ahead.begin(), ahead.end());
  // What it has done already keeps its order with the others' steps. Before a call that they come
  // ahead of, it is no part of the race.
  if (scene.after && scene.after->site->is_call() && !is_lock_call(*scene.after) && scene.before &&
      scene.before->site->is_access()) {
    scene.before.reset();
  }
  add_intrusions(scene, meanwhile);
  if (scene.intrusions.empty() && slice.departed != 0) {
    add_last_steps(scene, meanwhile, next == history_.slices().size());
    scene.is_guess = !scene.intrusions.empty();
  }
  // Show a clock read just before the preemption too, although it has no address to conflict on.
  if (!past.empty() && past.back().site->is_clock_read()) {
    scene.before = past.back();
  }
  return scene;
}

void Scenes::add_intrusions(Scene& scene, const std::vector<Step>& meanwhile) const {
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
    const bool is_repeat = !scene.intrusions.empty() && is_same_step(scene.intrusions.back(), step);
    if ((hits(scene.before) || hits(scene.after) || acts_on_tasks(step)) && !is_repeat) {
      scene.intrusions.push_back(step);
    }
  }
}

// With no conflict to show, what the others did last is the best clue.
void Scenes::add_last_steps(Scene& scene, const std::vector<Step>& meanwhile, bool ends_run) const {
  for (size_t i = meanwhile.size(); i-- > 0;) {
    const Step& step = meanwhile[i];
    if (scene.intrusions.size() < Scene::kFewSteps && step.site->line != 0 &&
        std::ranges::none_of(scene.intrusions, [&](const Step& s) {
          return s.site == step.site || is_same_step(s, step);
        })) {
      scene.intrusions.insert(scene.intrusions.begin(), step);
      if (ends_run && scene.variable.empty() && step.site->is_access()) {
        scene.variable = object_of(step);
      }
    }
  }
}

}  // namespace drts::tool::explore
