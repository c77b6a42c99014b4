#include "explore/gaps.h"

#include <ranges>

#include "support/strings.h"
#include "support/symbols.h"

namespace drts::tool::explore {
namespace {

constexpr size_t kMostNames = 8;

// Before C++20, libstdc++'s headers leave the members of std::string to the library. From then on
// they leave only a rare case of `replace`.
bool calls_prebuilt_strings(const std::string& executable) {
  return std::ranges::any_of(imported_symbols(executable), [](const std::string& name) {
    return (name.starts_with("std::__cxx11::basic_string<") || name.starts_with("std::string::")) &&
           name.find("_M_replace_cold") == std::string::npos;
  });
}

}  // namespace

std::string describe_gaps(const Explorer& explorer, const Request& request) {
  const Run& run = explorer.default_run();
  const Observation* const seen = run.observation.get();
  std::string text;
  if (run.report.uses_outside != 0 && request.setup.recording.empty()) {
    text +=
        "The runs did not wait for peers or devices. If the program has any, their input was not "
        "searched: record a run with 'drts run --record FILE', and give --replay FILE.\n";
  }
  if (run.tasks.size() > wire::kMaxTasks - 1) {
    text += format("Only the first %" PRIu32 " tasks were searched.\n", wire::kMaxTasks);
  }
  if (const std::optional<int64_t> delay = explorer.refused_delay_ns()) {
    text += "Some conflicts were not tried, as they need a --max-delay of " + milliseconds(*delay) +
            " or more.\n";
  }
  if (const int64_t from_ns = request.settings.bounds.from_ns; from_ns != 0) {
    text += "The run was not searched before " + milliseconds(from_ns) + ".\n";
  }
  if (run.slices.size() == decltype(wire::Exchange::slices)::kCapacity) {
    text += "The search aimed only at the run up to " + milliseconds(run.slices.back().start_ns) +
            "; give --from to aim at the rest.\n";
  }
  if (explorer.has_observed_only_start()) {
    text += "The run is too long to observe to its end, so the search aimed at its start.\n";
  }
  if (seen != nullptr && seen->has_forgotten) {
    text +=
        "The run touches too much memory to watch it all, so conflicts between accesses that are "
        "far apart may have been missed.\n";
  }
  if (explorer.has_cut_output()) {
    text +=
        format("Only the first %zu MiB of each run's output was checked.\n", kMaxOutputBytes >> 20);
  }
  std::vector<std::string> idle;
  for (const uint32_t task : explorer.idle_tasks() | std::views::take(kMostNames)) {
    idle.push_back(printable(task_name(run, task)));
  }
  if (!idle.empty()) {
    text += count_of(std::ssize(explorer.idle_tasks()), "task") +
            " never ran, in any run: " + join(idle, ", ") + ".\n";
  }
  if (!explorer.stuck_task().empty()) {
    text += "In some runs " + printable(explorer.stuck_task()) +
            " stopped making jobs; --fail-on stuck shows how.\n";
  }
  if (!polls_for_accesses(run)) {
    text +=
        "Code that was built without --drts-preempt=access was preempted only at loops and "
        "calls.\n";
  }
  text +=
      "Out of reach: bugs that need a task to stall until a time-out expires, and races inside "
      "prebuilt libraries.\n";
  if (polls_for_accesses(run) &&
      calls_prebuilt_strings(seen != nullptr ? seen->executable : request.setup.program.front())) {
    text += "In this build that includes std::string; search one with -std=c++20.\n";
  }
  return text;
}

}  // namespace drts::tool::explore
