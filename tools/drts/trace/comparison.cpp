#include "trace/comparison.h"

#include <deque>

#include "support/strings.h"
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

}  // namespace

Comparison compare_schedules(const TraceFile& a, const TraceFile& b) {
  ScheduleReader reader_a(a.path);
  ScheduleReader reader_b(b.path);
  std::deque<Step> context;
  int64_t switches = 0;
  Step step_a = reader_a.next();
  Step step_b = reader_b.next();
  while (same_step(step_a, step_b) && std::holds_alternative<trace::Switch>(step_a)) {
    ++switches;
    context.push_back(step_a);
    if (context.size() > kContextSteps) {
      context.pop_front();
    }
    step_a = reader_a.next();
    step_b = reader_b.next();
  }

  const std::string agreed = count_of(switches, "switch", "switches");
  const std::string inputs = show_inputs(reader_a, reader_b);
  if (same_step(step_a, step_b)) {
    const char* extent = std::holds_alternative<trace::End>(step_a) ? "" : " as far as they go";
    return {true, format("The schedules are the same%s: %s.\n", extent, agreed.c_str()) + inputs};
  }

  std::string report =
      "The schedules differ after " + agreed + " (A is " + a.label + ", B is " + b.label + "):\n";
  for (const Step& step : context) {
    report += "    " + reader_a.describe(step) + "\n";
  }
  report += show("A", reader_a, step_a) + show("B", reader_b, step_b);
  return {false,
          report + (inputs.empty() ? "Their seed, model and counter are the same.\n" : inputs)};
}

}  // namespace drts::tool
