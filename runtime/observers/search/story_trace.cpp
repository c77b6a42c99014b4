#include "observers/search/story_trace.h"

#include "host/state.h"

namespace drts::host::steering {

void trace_explanation(const Schedule& schedule) {
  if (!tracer.active()) {
    return;
  }
  using Part = trace::Story::Part;
  if (!schedule.hash.empty()) {
    tracer.write(trace::Story{.part = Part::kHash}, schedule.hash.view());
    tracer.write(trace::Story{.part = Part::kFailure}, schedule.failure_kind.view());
  }
  for (std::string_view rest = schedule.explanation.view(); !rest.empty();) {
    const std::string_view line = slice(rest, 0, rest.find('\n'));
    tracer.write(trace::Story{.part = Part::kLine}, line);
    rest = slice(rest, line.size() + 1);
  }
}

void trace_departures(core::Departures& departures, VirtualTime now, bool is_end) {
  if (!tracer.active()) {
    return;
  }
  departures.take_finished(is_end, [&](const Departure& departure, const core::Hold& hold) {
    tracer.write(trace::Departed{.task = departure.task,
                                 .what = departure.kind,
                                 .start_ns = hold.start.value,
                                 .end_ns = std::min(hold.end, std::max(now, hold.start)).value,
                                 .percent = departure.percent});
  });
}

}  // namespace drts::host::steering
