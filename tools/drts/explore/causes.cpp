#include "explore/causes.h"

#include <csignal>
#include <cstring>
#include <ranges>
#include <set>

#include "drts/format/options.h"
#include "support/strings.h"

namespace drts::tool::explore {
namespace {

bool is_taking(const Step& step) {
  return step.site->call == wire::kTakesSignal;
}

std::optional<Step> last_call_on(std::span<const Step> steps, uint64_t object,
                                 std::string_view ending) {
  for (const Step& step : steps | std::views::reverse) {
    if (step.event->address == object && step.site->call.ends_with(ending) && !is_taking(step)) {
      return step;
    }
  }
  return std::nullopt;
}

std::optional<Cause> find_destroyed_lock(const Run& run, std::span<const Step> steps) {
  if (run.status != ExitStatus{false, kExitLockIsGone} || steps.empty()) {
    return std::nullopt;
  }
  const std::optional<Step> end = last_call_on(steps, steps.back().event->address, "_destroy");
  return end ? std::optional(Cause{"The lock has been destroyed:", {*end, steps.back()}})
             : std::nullopt;
}

std::optional<Cause> find_unloaded_library(const Run& run, std::span<const Step> steps) {
  const uint64_t library = run.observation->unloaded_library;
  const std::optional<Step> end =
      library != 0 ? last_call_on(steps, library, "dlclose") : std::nullopt;
  return end ? std::optional(Cause{"The crash is in a library that has been unloaded:", {*end}})
             : std::nullopt;
}

// The last time that a task takes a signal which it never does by default.
std::optional<Cause> find_misdirected_signal(const Run& run, std::span<const Step> steps,
                                             const Run& usual) {
  std::map<uint64_t, std::set<uint32_t>> usual_takers;
  for (const Spot& spot : usual.observation->spots) {
    for (const wire::Event& event : spot.events) {
      if (usual.observation->sites[spot.site].call == wire::kTakesSignal) {
        usual_takers[event.address].insert(spot.task);
      }
    }
  }
  for (size_t i = steps.size(); i-- > 0;) {
    const Step& step = steps[i];
    if (!is_taking(step) || usual_takers[step.event->address].contains(step.task)) {
      continue;
    }
    const std::set<uint32_t>& takers = usual_takers[step.event->address];
    Cause cause{name_of_object(*step.event) + " goes to " + printable(task_name(run, step.task)) +
                    ", and by default to " +
                    (takers.empty() ? "no task" : printable(task_name(usual, *takers.begin()))) +
                    ":",
                {step}};
    if (const std::optional<Step> sent = last_call_on(steps.first(i), step.event->address, "")) {
      cause.steps.insert(cause.steps.begin(), *sent);
    }
    return cause;
  }
  return std::nullopt;
}

}  // namespace

bool takes_signals(const Run& run) {
  return std::ranges::count(run.observation->sites, wire::kTakesSignal, &Site::call) != 0;
}

std::optional<Cause> find_cause(const Run& run, const Scenes& scenes, const Run* usual) {
  const std::vector<Step> steps = scenes.all_steps();
  std::optional<Cause> cause = find_destroyed_lock(run, steps);
  cause = cause ? cause : find_unloaded_library(run, steps);
  return cause || usual == nullptr ? cause : find_misdirected_signal(run, steps, *usual);
}

std::string name_of_object(const wire::Event& event) {
  if (event.address < wire::kSignals) {
    return event.address < wire::kDescriptors
               ? ""
               : "descriptor " + std::to_string(event.address - wire::kDescriptors);
  }
  const auto signal = static_cast<int>((event.address - wire::kSignals) % NSIG);
  const char* const name = sigabbrev_np(signal);
  return name != nullptr ? std::string("SIG") + name : "signal " + std::to_string(signal);
}

}  // namespace drts::tool::explore
