#include "posix/process/naming.h"

#include "background/tasks.h"
#include "host/state.h"
#include "observers/intervals.h"
#include "observers/trace.h"
#include "output/message.h"

namespace drts::posix {

using namespace host;

namespace {

constinit std::array<bool, Model::kMaxEntries> entry_used{};
constinit std::array<bool, Model::kMaxEntries> timing_used{};

Wcei look_up(Thread& thread) {
  size_t index = model.find(thread.name.view(), thread.phase.view());
  thread.is_starting_up = false;
  if (thread.phase.empty() && thread.is_in_first_job()) {
    const size_t first = model.find(thread.name.view(), Model::kStartUp);
    thread.is_starting_up = model.entry(first).phase.view() == Model::kStartUp;
    index = thread.is_starting_up ? first : index;
  }
  entry_used[index] = true;
  return model.wcei(index);
}

void look_up_deadline(Thread& thread) {
  const ModelTiming* const timing = model.timing_of(thread.name.view());
  thread.deadlines.given = timing != nullptr ? timing->deadline : VirtualTime{};
  if (timing != nullptr) {
    timing_used[static_cast<size_t>(timing - model.timings().data())] = true;
  }
}

void report_unused_timings() {
  const std::span<const ModelTiming> timings = model.timings();
  for (size_t i = 0; i < timings.size(); ++i) {
    if (!timing_used[i]) {
      output::warning("the model gives a deadline to task '%s', and this run had no such task",
                      timings[i].task.c_str());
    }
  }
}

}  // namespace

void name_new_task(Thread& thread) {
  if (threads.entered() == 0) {
    thread.name.append("main");
  } else {
    thread.name.format("task-%" PRIu32, threads.entered());
  }
  thread.wcei = look_up(thread);
  look_up_deadline(thread);
}

void rename_task(Thread& thread, std::string_view name) {
  if (thread.is_background()) {
    thread.name = Name(name);
    return;
  }
  if (self->is_background()) {
    background::entangle("a background task renamed a deterministic one", __drts_call_site);
  }
  if (&thread == self) {
    end_interval(thread);
  }
  thread.name = Name(name);
  scheduler.set_wcei(thread, look_up(thread));
  look_up_deadline(thread);
  trace_task(thread);
}

void enter_phase(Thread& thread, std::string_view phase) {
  const Name name(phase);
  const bool is_new = name.view() != thread.phase.view();
  if (is_new) {
    end_interval(thread);
  }
  thread.phase = name;
  scheduler.set_wcei(thread, look_up(thread));
  // A marker in a loop would otherwise fill the interval that is being timed with records.
  if (is_new || !times_intervals()) {
    trace_phase(thread);
  }
}

void end_start_up(Thread& thread) {
  scheduler.set_wcei(thread, look_up(thread));
}

void ModelEntries::on_fork() {
  entry_used.fill(true);
  timing_used.fill(true);
}

void ModelEntries::on_end(exec::End& end) {
  if (end.stage != exec::End::Stage::kReport || end.ending != trace::Ending::kExit) {
    return;
  }
  constexpr int kMostShown = 8;
  int shown = 0;
  for (size_t i = 1; i < model.size() && shown < kMostShown; ++i) {
    if (entry_used[i]) {
      continue;
    }
    const ModelEntry entry = model.entry(i);
    Text<255> what;
    if (!entry.task.empty()) {
      what.format(" task '%s'", entry.task.c_str());
    }
    if (!entry.phase.empty()) {
      what.format(" phase '%s'", entry.phase.c_str());
    }
    output::warning("this run never used the model's function for%s", what.c_str());
    ++shown;
  }
  if (shown != 0) {
    output::detail("if that code now runs under another name, its timing is wrong: fit again");
  }
  report_unused_timings();
}

}  // namespace drts::posix
