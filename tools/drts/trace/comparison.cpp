#include "trace/comparison.h"

#include <deque>

#include "support/strings.h"
#include "trace/parting.h"
#include "trace/schedule.h"

namespace drts::tool {
namespace {

constexpr size_t kContextSteps = 3;

std::string show(const char* side, const ScheduleReader& reader, const Step& step) {
  std::string text = format("  %s %s\n", side, reader.describe(step).c_str());
  if (const std::optional<std::string> source = reader.source_of(step)) {
    text += "      " + *source + "\n";
  }
  return text;
}

std::string show_inputs(const ScheduleReader& a, const ScheduleReader& b) {
  const std::vector<std::string> lines = a.configuration().differences(b.configuration());
  return lines.empty() ? "" : "Their inputs differ:\n  " + join(lines, "\n  ") + "\n";
}

Step skip_samples(ScheduleReader& reader, Step step) {
  while (std::holds_alternative<trace::Sample>(step)) {
    step = reader.next();
  }
  return step;
}

// The next step of each schedule. The samples before it go to `finder` alone.
std::pair<Step, Step> next_steps(ScheduleReader& a, ScheduleReader& b, PartingFinder& finder) {
  for (;;) {
    const Step step_a = a.next();
    const Step step_b = b.next();
    if (!finder.compare(step_a, step_b) || !std::holds_alternative<trace::Sample>(step_a)) {
      return {skip_samples(a, step_a), skip_samples(b, step_b)};
    }
  }
}

}  // namespace

Comparison compare_schedules(const TraceFile& a, const TraceFile& b) {
  ScheduleReader reader_a(a.path, a.max_bytes);
  ScheduleReader reader_b(b.path, b.max_bytes);
  PartingFinder finder(reader_a, reader_b);
  std::deque<Step> context;
  int64_t switches = 0;
  auto [step_a, step_b] = next_steps(reader_a, reader_b, finder);
  while (same_step(step_a, step_b) && std::holds_alternative<trace::Switch>(step_a)) {
    ++switches;
    context.push_back(step_a);
    if (context.size() > kContextSteps) {
      context.pop_front();
    }
    std::tie(step_a, step_b) = next_steps(reader_a, reader_b, finder);
  }

  const std::string agreed = count_of(switches, "switch", "switches");
  const std::string inputs = show_inputs(reader_a, reader_b);
  Comparison result;
  result.equal = same_step(step_a, step_b);
  result.counts_differ = inputs.empty() && counts_differ(step_a, step_b);
  if (inputs.empty() && (a.is_sampled || reader_a.has_samples()) &&
      (b.is_sampled || reader_b.has_samples())) {
    result.parting = finder.report();
  }
  if (result.equal) {
    const char* extent = std::holds_alternative<trace::End>(step_a) ? "" : " as far as they go";
    result.report = format("The schedules are the same%s: %s.\n", extent, agreed.c_str()) + inputs;
    return result;
  }

  result.report =
      "The schedules differ after " + agreed + " (A is " + a.label + ", B is " + b.label + "):\n";
  for (const Step& step : context) {
    result.report += "    " + reader_a.describe(step) + "\n";
  }
  result.report += show("A", reader_a, step_a) + show("B", reader_b, step_b) +
                   (inputs.empty() ? "Their seed, model and counter are the same.\n" : inputs);
  return result;
}

}  // namespace drts::tool
