#include "analysis/run_faults.h"

#include <csignal>
#include <set>

#include "support/strings.h"

namespace drts::tool {
namespace {

// Any other signal is how a user stops a program that runs for ever.
constexpr std::array kCrashes{SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGPIPE, SIGSEGV, SIGSYS, SIGTRAP};

std::optional<std::string> fault_of_ending(const Timeline& timeline) {
  const std::string time = milliseconds(timeline.origin + timeline.duration());
  if (timeline.ends_early) {
    return std::nullopt;
  }
  if (!timeline.end) {
    return "The trace is cut short at " + time + ", so the rest of the run is not known.";
  }
  switch (timeline.end->ending) {
    case trace::Ending::kDeadlock:
      return "The run ended in a deadlock at " + time + ".";
    case trace::Ending::kUnsupported:
      return "The run ended at " + time + ", in something that drts does not support.";
    case trace::Ending::kSignal:
      if (std::ranges::count(kCrashes, timeline.end->status) != 0) {
        return format("The program died of signal %d at %s.", timeline.end->status, time.c_str());
      }
      return std::nullopt;
    default:
      return std::nullopt;
  }
}

}  // namespace

std::vector<std::string> faults_of_run(const Timeline& timeline) {
  std::vector<std::string> faults;
  if (const std::optional<std::string> fault = fault_of_ending(timeline)) {
    faults.push_back(*fault);
  }
  std::set<std::string_view> names;
  for (const Timeline::Task& task : timeline.tasks) {
    names.insert(task.name);
  }
  for (const auto& [name, timing] : timeline.functions.timings) {
    if (!names.contains(name)) {
      faults.push_back("The model gives a deadline to " + quote(name) +
                       ", but no task has that name: it never ran, or the name is wrong.");
    }
  }
  return faults;
}

}  // namespace drts::tool
