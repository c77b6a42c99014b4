#include "analysis/same_program.h"

#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {

void check_model_fits(const Functions& model, const Timeline& timeline) {
  for (const Profile::Counter& counter : timeline.counters) {
    if (const char* how = model.fitted_to.how_unlike(CountId::of(counter.weights))) {
      throw Error("the model does not fit the trace " + quote(timeline.path) +
                  ": its program was built " + how);
    }
  }
}

Profile read_profile_for(const Timeline& timeline, const std::string& path) {
  Profile profile = read_profile(path);
  Profile traced;
  traced.counters = timeline.counters;
  if (const std::optional<std::string> why = why_mismatched(traced, profile)) {
    // The first line of `why` speaks of two profiles, so only the rest is used, which lists the
    // differences.
    throw Error("the trace " + quote(timeline.path) + " (A) and the profile " + quote(path) +
                " (B) count ticks in different ways:" + std::string(slice(*why, why->find('\n'))));
  }
  const auto is_profiled = [&](const Timeline::Task& task) {
    return task.recurs() && std::ranges::count(profile.tasks, task.name, &Profile::Task::name) != 0;
  };
  if (std::ranges::any_of(timeline.tasks, &Timeline::Task::recurs) &&
      std::ranges::none_of(timeline.tasks, is_profiled)) {
    throw Error("the profile " + quote(path) + " has none of the tasks");
  }
  return profile;
}

}  // namespace drts::tool
