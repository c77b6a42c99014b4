#include "profile/builder.h"

#include <cinttypes>
#include <utility>

#include "drts/format/text.h"
#include "profile/task_loops.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

[[noreturn]] void refuse_cut_trace(const std::string& path) {
  throw Error("the trace " + quote(path) +
              " of a run has no end; if its disk is full, set TMPDIR to a folder on another");
}

}  // namespace

void refuse_long_run(const std::string& why) {
  throw Error("the run is too long for a profile: " + why +
              "\n  stop it sooner with --until, or time less finely with a longer --interval");
}

ProfileBuilder::ProfileBuilder(const std::string& first_trace, uint32_t runs)
    : plan_(profile::kPlanMagic.data(), profile::kPlanMagic.size()) {
  profile_.runs = runs;
  TraceReader reader(first_trace);
  while (const std::optional<Record> record = reader.next()) {
    add(*record, reader);
  }
  if (!ended_) {
    refuse_cut_trace(first_trace);
  }
  if (profile_.counters.empty() || profile_.intervals.empty()) {
    throw Error("the program executed no counted code, so there is nothing to profile");
  }
  profile_.times.resize(profile_.intervals.size() * runs);
  profile_.latencies.resize(slices_ * runs);
  aside_times_.resize(profile_.asides.size() * runs);
  find_task_loops(first_trace, profile_);
}

bool ProfileBuilder::add_run(const std::string& trace) {
  const size_t run = runs_added_++;
  size_t index = 0;
  size_t slice = 0;
  size_t aside = 0;
  TraceReader reader(trace);
  while (const std::optional<Record> record = reader.next()) {
    if (std::holds_alternative<trace::End>(record->body)) {
      return index == profile_.intervals.size();
    }
    if (const auto* part = std::get_if<trace::AsidePart>(&record->body);
        part != nullptr && aside < profile_.asides.size()) {
      aside_times_[aside++ * profile_.runs + run] = part->real_ns;
    }
    const auto* timed = std::get_if<trace::Interval>(&record->body);
    if (timed == nullptr) {
      continue;
    }
    if (index == profile_.intervals.size()) {
      return false;
    }
    const Profile::Interval& interval = profile_.intervals[index];
    if (timed->task != profile_.tasks[interval.task].id || timed->length != interval.ticks ||
        timed->start_ns != interval.start_ns) {
      return false;
    }
    profile_.times[index++ * profile_.runs + run] = timed->real_ns;
    if (interval.begins_slice()) {
      profile_.latencies[slice++ * profile_.runs + run] = timed->latency_ns;
    }
  }
  refuse_cut_trace(trace);
}

// A replay leaves out the system calls of the inputs. The first run made them, but one run is
// noisy, so each interval gets the median of what they took at its line.
void ProfileBuilder::add_time_of_inputs() {
  std::map<std::pair<uint32_t, uint32_t>, std::vector<int64_t>> extras;
  const auto extras_at = [&](size_t index) -> std::vector<int64_t>& {
    return extras[{profile_.intervals[index].task, profile_.intervals[index].site}];
  };
  for (const auto& [index, ns] : live_times_) {
    extras_at(index).push_back(ns - median_of_runs(profile_.times_of(index)));
  }
  for (auto& [line, values] : extras) {
    std::ranges::sort(values);
  }
  for (const auto& [index, ns] : live_times_) {
    const std::vector<int64_t>& values = extras_at(index);
    for (uint32_t run = 0; run < profile_.runs; ++run) {
      profile_.times[index * profile_.runs + run] +=
          std::max<int64_t>(values[values.size() / 2], 0);
    }
  }
}

Profile ProfileBuilder::finish(bool find_frames, bool replayed) {
  if (replayed) {
    add_time_of_inputs();
  }
  for (size_t i = 0; i < profile_.asides.size(); ++i) {
    profile_.asides[i].ns =
        median_of_runs(std::span(aside_times_).subspan(i * profile_.runs, profile_.runs));
  }
  std::vector<uint32_t> frames(calls_.size());
  if (find_frames) {
    frames = calls_.add_frames(profile_, [this](const std::string& file, uint32_t line) {
      return site_index(file, line);
    });
  }
  for (Profile::Interval& interval : profile_.intervals) {
    interval.frame = frames[interval.frame];
  }
  return std::move(profile_);
}

void ProfileBuilder::add(const Record& record, const TraceReader& reader) {
  const std::string& text = record.text;
  if (const auto* interval = std::get_if<trace::Interval>(&record.body)) {
    add_interval(*interval, text, reader);
  } else if (const auto* call = std::get_if<trace::LastCall>(&record.body)) {
    next_call_ = call_index(call->site, text, reader);
  } else if (const auto* part = std::get_if<trace::AsidePart>(&record.body)) {
    profile_.asides.push_back({call_index(part->site, text, reader), part->part});
  } else if (const auto* change = std::get_if<trace::Switch>(&record.body)) {
    tasks_[change->task].has_waited = !trace::is_interruption(change->reason);
  } else if (const auto* task = std::get_if<trace::Task>(&record.body)) {
    add_task(*task, text);
  } else if (const auto* phase = std::get_if<trace::Phase>(&record.body)) {
    const auto [entry, is_new] = phases_.try_emplace(text, profile_.phases.size());
    if (is_new) {
      profile_.phases.push_back(text);
    }
    tasks_[phase->task].phase = entry->second;
  } else if (const auto* image = std::get_if<trace::Image>(&record.body)) {
    calls_.add_image(*image, text);
  } else if (const auto* setup = std::get_if<trace::Setup>(&record.body)) {
    profile_.seed = setup->seed;
    profile_.quantum_ns = setup->quantum_ns;
    profile_.tolerance_ns = setup->tolerance_ns;
  } else if (const auto* function = std::get_if<trace::Function>(&record.body)) {
    const std::string name = text.substr(0, text.find('\0'));
    profile_.model.push_back({name,
                              std::string(slice(text, name.size() + 1)),
                              {static_cast<uint32_t>(function->rate), {function->b}}});
  } else if (const auto* timing = std::get_if<trace::Timing>(&record.body)) {
    profile_.timings[text] = {{timing->period_ns}, {timing->deadline_ns}};
  } else if (const auto* counter = std::get_if<trace::Counter>(&record.body)) {
    profile_.counters.push_back(
        {counter->counter_version, counter->poll_bound, counter->counter, counter->preempt, text});
  } else if (const auto* end = std::get_if<trace::End>(&record.body)) {
    profile_.schedule_hash = end->schedule_hash;
    profile_.repeatable = end->repeatable != 0;
    ended_ = true;
  }
}

void ProfileBuilder::add_task(const trace::Task& task, const std::string& name) {
  TaskState& state = tasks_[task.task];
  if (name != state.latest.name) {
    state.entry.reset();
  }
  state.latest = {task.task, name, task.priority, task.period_ns, task.deadline_ns};
  if (state.entry) {
    profile_.tasks[*state.entry] = state.latest;
  }
}

void ProfileBuilder::add_interval(const trace::Interval& interval, std::string_view call_chain,
                                  const TraceReader& reader) {
  const uint64_t most = std::min(profile::kMaxIntervals, profile::kMaxTimes / profile_.runs);
  if (profile_.intervals.size() == most) {
    refuse_long_run(format("it has more than the limit of %" PRIu64 " intervals", most));
  }
  TaskState& task = tasks_[interval.task];
  if (!task.entry) {
    task.entry = static_cast<uint32_t>(profile_.tasks.size());
    profile_.tasks.push_back(task.latest);
  }
  if ((interval.marks & profile::kInput) != 0) {
    live_times_.emplace_back(profile_.intervals.size(), interval.real_ns);
  }
  // Until `finish`, the frame is a node of the call tree.
  profile_.intervals.push_back({*task.entry, task.phase, site_index(interval.site, reader),
                                calls_.add(call_chain), interval.length, interval.start_ns,
                                interval.marks, std::exchange(next_call_, 0)});
  if (interval.caller != 0) {
    profile_.intervals.back().marks |= profile::kHasCaller;
    profile_.intervals.back().caller = site_index(interval.caller, reader);
  }
  if (profile_.intervals.back().begins_slice() && task.has_waited) {
    profile_.intervals.back().marks |= profile::kAfterWait;
  }
  slices_ += profile_.intervals.back().begins_slice() ? 1 : 0;
  plan_.append(reinterpret_cast<const char*>(&interval.planned), sizeof interval.planned);
}

uint32_t ProfileBuilder::call_index(uint64_t site, const std::string& function,
                                    const TraceReader& reader) {
  const uint32_t line = site_index(site, reader);
  const auto [entry, is_new] = call_indices_.try_emplace({function, line}, profile_.calls.size());
  if (is_new) {
    profile_.calls.push_back({function, line});
  }
  return entry->second;
}

uint32_t ProfileBuilder::site_index(uint64_t site, const TraceReader& reader) {
  const auto [entry, is_new] = sites_by_id_.try_emplace(site, 0);
  if (const SourceLocation* place = is_new ? reader.location(site) : nullptr) {
    entry->second = site_index(place->file, place->line);
  }
  return entry->second;
}

uint32_t ProfileBuilder::site_index(const std::string& file, uint32_t line) {
  const auto [entry, is_new] = sites_.try_emplace({file, line}, profile_.sites.size());
  if (is_new) {
    profile_.sites.push_back({file, line});
  }
  return entry->second;
}

}  // namespace drts::tool
