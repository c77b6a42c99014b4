#include "observers/search/schedule_file.h"

#include "host/describe.h"
#include "host/ending.h"
#include "host/export.h"
#include "host/input_mode.h"
#include "host/state.h"
#include "output/message.h"

// Places for a debugger's breakpoints. The thread is about to lose the CPU, at a preemption that
// the schedule file names.
DRTS_EXPORT __attribute__((noinline)) void __drts_preempted(unsigned number, unsigned count) {
  asm volatile("" : : "r"(number), "r"(count));
}
DRTS_EXPORT __attribute__((noinline)) void __drts_fatal_preemption() {
  asm volatile("");
}

namespace drts::host::schedule_file {

constinit Schedule schedule;

namespace {

constinit size_t preemptions_passed = 0;

bool is_same(const Build& a, const Build& b) {
  return a.counter_version == b.counter_version && a.counter == b.counter &&
         a.preempt == b.preempt && a.weights == b.weights;
}

void describe_difference(const char* source, const Build& found, const Build& wanted) {
  output::warning("%s was not built as the program of the schedule file was", source);
  const auto compare = [](const char* flag, auto a, auto b, const auto& names) {
    if (a != b) {
      output::detail("it has %s=%.*s, and the file needs %.*s", flag,
                     DRTS_TEXT(names[static_cast<size_t>(a)]),
                     DRTS_TEXT(names[static_cast<size_t>(b)]));
    }
  };
  compare("--drts-count", found.counter, wanted.counter, abi::kCounterNames);
  compare("--drts-preempt", found.preempt, wanted.preempt, abi::kPreemptNames);
  if (found.counter_version != wanted.counter_version) {
    output::detail("it has version %" PRIu32 " of the counter, and the file needs %" PRIu32,
                   found.counter_version, wanted.counter_version);
  }
  if (found.weights != wanted.weights) {
    output::detail("it has the weight %.*s, and the file needs %.*s",
                   DRTS_TEXT(first_difference(found.weights.data(), wanted.weights.data())),
                   DRTS_TEXT(first_difference(wanted.weights.data(), found.weights.data())));
  }
}

}  // namespace

void read() {
  if (Problem problem; !schedule.read(options.schedule.c_str(), options, model, problem)) {
    refuse("%s", problem.c_str());
  }
  follows_older_rules = schedule.file_version < 2;
}

void check_build(const char* source, const Build& build) {
  const auto builds = std::span(schedule.builds).first(schedule.build_count);
  if (!builds.empty() &&
      std::ranges::none_of(builds, [&](const Build& b) { return is_same(b, build); })) {
    describe_difference(source, build, builds.front());
  }
}

void check_hash() {
  const auto hash = Text<16>().format("%016" PRIx64, scheduler.hash());
  if (!schedule.hash.empty() && !is_keyword(schedule.hash.view(), hash.view())) {
    output::warning("this run did not repeat the one in '%s'", options.schedule.c_str());
    output::detail("its schedule hash is %s, not %s: the source or the input has changed%s",
                   hash.c_str(), schedule.hash.c_str(),
                   options.is_given("until") ? ", or 'until' ends it elsewhere" : "");
  }
}

void note_preemption(const Thread& thread) {
  if (preemptions_passed == schedule.preemption_count) {
    return;
  }
  const Schedule::Preemption& next = schedule.preemptions[preemptions_passed];
  if (next.task == thread.id && next.ticks == thread.stats.ticks) {
    tracer.write(trace::Story{
        .part = trace::Story::Part::kPreemption, .task = next.task, .ticks = next.ticks.value});
    __drts_preempted(static_cast<unsigned>(++preemptions_passed),
                     static_cast<unsigned>(schedule.preemption_count));
    if (preemptions_passed == schedule.preemption_count) {
      __drts_fatal_preemption();
    }
  }
}

void trace_explanation() {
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

}  // namespace drts::host::schedule_file
