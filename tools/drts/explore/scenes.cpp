#include "explore/scenes.h"

#include <algorithm>

namespace drts::tool::explore {
namespace {

constexpr size_t kNeighbours = 12;
constexpr size_t kMaxSlicesExamined = 4096;

bool conflict(const Step& a, const Step& b) {
  return overlap(*a.event, *b.event) && !(a.site->only_reads() && b.site->only_reads());
}

bool is_lock_call(const Step& step) {
  return step.site->call.starts_with("pthread_") || step.site->call.starts_with("sem_") ||
         step.site->call.starts_with("mtx_") || step.site->call.starts_with("cnd_") ||
         step.site->call == "futex" || step.site->call.starts_with("__cxa_guard");
}

// It needs no shared memory to undo another task.
bool acts_on_tasks(const Step& step) {
  return step.site->call == "pthread_cancel";
}

}  // namespace

Scenes::Scenes(const Run& run, const History& history)
    : history_(history), variables_(*run.observation), steps_in_(history.slices().size() + 1) {
  for (const Spot& spot : run.observation->spots) {
    const Site& site = run.observation->sites[spot.site];
    if (!site.is_access() && !site.is_call()) {
      continue;
    }
    for (const wire::Event& event : spot.events) {
      // An access that was never made, as the task stayed preempted before it, goes after all
      // slices.
      const std::optional<Moment> moment = history.moment(spot.task, event.point);
      steps_in_[moment ? moment->slice : steps_in_.size() - 1].push_back(
          {spot.task, &site, &event});
    }
  }
  for (std::vector<Step>& steps : steps_in_) {
    std::ranges::stable_sort(
        steps, {}, [](const Step& step) { return std::pair(step.event->point, step.event->spot); });
  }
}

std::vector<Scene> Scenes::find(bool departed, size_t most) const {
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

std::optional<Step> Scenes::last_step() const {
  const size_t slices = history_.slices().size();
  return slices != 0 && !steps_in_[slices - 1].empty() ? std::optional(steps_in_[slices - 1].back())
                                                       : std::nullopt;
}

Scene Scenes::scene_at(uint32_t index) const {
  const wire::Slice& slice = history_.slices()[index];
  const uint32_t next = history_.resumption(index);
  Scene scene{index};
  std::vector<Step> meanwhile;
  for (uint32_t i = index + 1; i < next; ++i) {
    scene.next_task = history_.slices()[i].task;
    meanwhile.insert(meanwhile.end(), steps_in_[i].begin(), steps_in_[i].end());
  }
  // A signal handler runs between the poll and its access. It may wait, and let other tasks run.
  std::vector<Step> ahead;
  for (uint32_t own = next, handler_slices = 0;; ++handler_slices) {
    for (const Step& step : steps_in_[own]) {
      if (step.task == slice.task && ahead.size() < kNeighbours) {
        const bool has_moved = !ahead.empty() && ahead.back().event->point > slice.end;
        (step.site->in_handler && !has_moved ? meanwhile : ahead).push_back(step);
      }
    }
    const bool waits_in_handler = own < history_.slices().size() && !steps_in_[own].empty() &&
                                  steps_in_[own].back().site->in_handler &&
                                  history_.slices()[own].reason == trace::Reason::kBlock &&
                                  (ahead.empty() || ahead.back().event->point <= slice.end);
    if (!waits_in_handler || handler_slices == kNeighbours) {
      break;
    }
    const uint32_t end = history_.resumption(own);
    for (++own; own < end; ++own) {
      meanwhile.insert(meanwhile.end(), steps_in_[own].begin(), steps_in_[own].end());
    }
  }
  const std::vector<Step>& past = steps_in_[index];
  // Finds the task's nearest step that conflicts with what ran meanwhile. An access is preferred to
  // a call on a lock, since the variable explains more than its lock does.
  const auto nearest = [&](auto begin, const auto& end) {
    std::optional<Step> found;
    for (size_t seen = 0; begin != end && seen < kNeighbours; ++begin, ++seen) {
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
    const bool is_repeat = !scene.intrusions.empty() && scene.intrusions.back().site == step.site &&
                           scene.intrusions.back().task == step.task;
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
        std::ranges::count(scene.intrusions, step.site, &Step::site) == 0) {
      scene.intrusions.insert(scene.intrusions.begin(), step);
      if (ends_run && scene.variable.empty() && step.site->is_access()) {
        scene.variable = object_of(step);
      }
    }
  }
}

}  // namespace drts::tool::explore
