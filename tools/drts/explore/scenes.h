// Finds, around the preemptions of an observed run, the steps of the tasks that conflict.
#pragma once

#include "explore/history.h"
#include "explore/variables.h"

namespace drts::tool::explore {

// An access or a call.
struct Step {
  uint32_t task;
  const Site* site;
  const wire::Event* event;
  uint32_t slice;
};

struct Scene {
  // The intrusions are the conflicting steps that other tasks take during the preemption. Of a long
  // list, this many are shown at each end.
  static constexpr size_t kFewSteps = 3;

  uint32_t slice;  // The slice that the preemption ends, or with several CPUs, a pause.
  std::optional<Step> before{};
  std::vector<Step> intrusions{};
  std::optional<Step> after{};
  std::optional<uint32_t> next_slice{};  // One of another task, meanwhile.
  std::string variable{};
  bool is_guess = false;  // Nothing conflicts, so the intrusions are only the others' last steps.
};

class Scenes {
 public:
  // Leaves out all that happens after `until_ns`.
  Scenes(const Run& run, const History& history, int64_t until_ns);

  // The last `most` preemptions that departures caused if `departed` is set, or else the last other
  // ones that have a conflict.
  std::vector<Scene> find(bool departed, size_t most) const;

  // In the order in which they were taken.
  std::vector<Step> all_steps() const;

  // The last step of the run's last slice.
  std::optional<Step> last_step() const;

  // The variable that the step touches. Empty if it has no name.
  std::string object_of(const Step& step) const {
    return step.event->address < wire::kDescriptors ? variables_.name_of(*step.site, *step.event)
                                                    : "";
  }

 private:
  std::vector<Scene> find(bool departed, size_t most, bool needs_both_sides) const;
  std::vector<Step> steps_up_to(uint32_t index) const;
  Scene scene_at(uint32_t index) const;
  void add_intrusions(Scene& scene, const std::vector<Step>& meanwhile) const;
  void add_last_steps(Scene& scene, const std::vector<Step>& meanwhile, bool ends_run) const;

  const History& history_;
  int64_t until_ns_;
  Variables variables_;
  std::vector<std::vector<Step>> steps_in_;  // For each slice, in order.
};

}  // namespace drts::tool::explore
