#include "analysis/timeline_reader.h"

#include <filesystem>
#include <fstream>
#include <utility>

#include "analysis/lock_follower.h"
#include "analysis/loops.h"
#include "analysis/origin.h"
#include "analysis/story_reader.h"
#include "drts/format/model.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

// Background tasks start the threads from this id on, which never get a slice.
constexpr uint32_t kFirstUnscheduledId = uint32_t{1} << 31;

// Adds names to one of a timeline's lists, each once.
class NameList {
 public:
  explicit NameList(std::vector<std::string>& names) : names_(names) {}

  uint32_t index_of(const std::string& name) {
    const auto [found, is_new] = indices_.try_emplace(name, names_.size());
    if (is_new) {
      names_.push_back(name);
    }
    return found->second;
  }

 private:
  std::vector<std::string>& names_;
  std::unordered_map<std::string, uint32_t> indices_{{"", 0}};
};

class TimelineBuilder {
 public:
  TimelineBuilder(const std::string& path, const Window& window, uint64_t limit)
      : reader_(path, {.window = window, .limit = limit}) {
    timeline_.path = path;
  }

  Timeline build() {
    begin_slice(0, 0, -1, 0);
    while (std::optional<Record> record = reader_.next()) {
      origin_.shift(record->body);
      std::visit([&](const auto& body) { add(body, record->text); }, record->body);
    }
    require(has_function_, "it ends before the program began");
    timeline_.origin = origin_.time();
    timeline_.ends_early = reader_.is_past_window();
    require(!timeline_.slices.empty(), "no task runs in this part of it");
    timeline_.last_stop = now_;
    for (const auto& [cpu, index] : open_slices_) {
      Timeline::Slice& slice = timeline_.slices[index];
      slice.stop = now_;
      slice.ticks = timeline_.tasks[slice.task].ticks;
    }
    story_.mark_slices();
    locks_.finish(now_);
    for (uint32_t index = 0; index < states_.size(); ++index) {
      end_wait(index);
    }
    return std::move(timeline_);
  }

 private:
  using Task = Timeline::Task;

  // What is known of a task now, as opposed to in its last job.
  struct State {
    int64_t priority = 0;
    CpuSet cpus = kAnyCpu;
    uint32_t phase = 0;
    int64_t ran = 0;        // In the slices that have ended.
    int64_t suspended = 0;  // In the sleeps and waits that have ended.
    int64_t suspended_since = -1;
    size_t slice = 0;       // Its last.
    int64_t ready_at = -1;  // When it can run again, if that is known and it does not run.
  };

  void require(bool condition, const char* cause) const {
    if (!condition) {
      throw Error("cannot read the trace " + quote(timeline_.path) + ": " + cause);
    }
  }

  uint32_t index_of(uint32_t id) {
    const auto [found, is_new] = task_indices_.try_emplace(id, timeline_.tasks.size());
    if (is_new) {
      timeline_.tasks.emplace_back().name = "#" + std::to_string(id);
      timeline_.tasks.back().id = id;
      states_.emplace_back();
      if (id != 0 && id < kFirstUnscheduledId) {
        created_in_slice_.push_back(found->second);
        timeline_.tasks.back().creator = running_;
        timeline_.tasks.back().created_at = now_;
      }
    }
    return found->second;
  }

  uint32_t site_index(uint64_t site) {
    const SourceLocation* location = reader_.location(site);
    if (location == nullptr) {
      return 0;
    }
    const auto [found, is_new] = site_indices_.try_emplace(site, timeline_.sites.size());
    if (is_new) {
      timeline_.sites.push_back(*location);
    }
    return found->second;
  }

  void advance(int64_t time) {
    require(time >= now_, "it is corrupt: time runs back");
    now_ = time;
  }

  // Notes how far a task has come, and returns its index.
  uint32_t advance(uint32_t id, int64_t ticks, int64_t time) {
    advance(time);
    const uint32_t index = index_of(id);
    Task& task = timeline_.tasks[index];
    require(ticks >= task.ticks, "it is corrupt: a task's ticks run back");
    task.ticks = ticks;
    return index;
  }

  void end_wait(uint32_t index) {
    if (const int64_t since = std::exchange(states_[index].ready_at, -1); since >= 0) {
      int64_t& longest = timeline_.tasks[index].longest_wait;
      longest = std::max(longest, now_ - since);
    }
  }

  template <typename Body>
  void add(const Body& /*of no use here*/, const std::string& /*text*/) {}

  void add(const trace::Setup& setup, const std::string& /*text*/) {
    require(setup.quantum_ns > 0, "it is corrupt: the quantum is out of range");
    timeline_.setup = setup;
    timeline_.functions.quantum = {setup.quantum_ns};
  }

  void add(const trace::Function& function, const std::string& text) {
    require(function.rate > 0 && function.rate <= Wcei::kMaxRate && function.b >= 0 &&
                function.b <= Model::kMaxB,
            "it is corrupt: a function is out of range");
    const std::string task = text.substr(0, text.find('\0'));
    timeline_.functions.add(task, std::string(slice(text, task.size() + 1)),
                            {static_cast<uint32_t>(function.rate), {function.b}});
    has_function_ = true;
  }

  void add(const trace::Timing& timing, const std::string& text) {
    timeline_.functions.timings[text] = {{timing.period_ns}, {timing.deadline_ns}};
  }

  void add(const trace::Wait& wait, const std::string& /*text*/) {
    advance(wait.virtual_ns);
    Task& task = timeline_.tasks[index_of(wait.task)];
    if (wait.what == trace::WaitKind::kFirstRelease) {
      task.first_sleep = now_;
      task.first_release = std::max(wait.until_ns, now_);
      return;
    }
    task.last_join = now_;
    if (!task.jobs.empty() && task.jobs.back().end == now_) {
      task.jobs.back().ends_in_join = true;
    }
  }

  void add(const trace::Counter& counter, const std::string& text) {
    timeline_.counters.push_back(
        {counter.counter_version, counter.poll_bound, counter.counter, counter.preempt, text});
    timeline_.poll_bound = std::max<int64_t>(timeline_.poll_bound, counter.poll_bound);
  }

  void add(const trace::Task& record, const std::string& text) {
    require(record.period_ns == 0 || (record.period_ns > 0 && record.deadline_ns > 0),
            "it is corrupt: a period or a deadline is out of range");
    running_ = timeline_.has_several_cpus() ? index_of(record.by) : running_;
    const uint32_t index = index_of(record.task);
    Task& task = timeline_.tasks[index];
    task.name = text;
    task.takes_turns = record.round_robin != 0;
    timeline_.is_firmware |= record.exception != 0;
    if (record.exception != 0 && record.exception != trace::Task::kThreadMode) {
      task.exception = record.exception;
      task.exception_priority = record.exception_priority;
      task.start_up_jobs = 0;
    }
    states_[index].priority = record.priority;
    states_[index].cpus = ~record.barred_cpus;
    task.cpus |= states_[index].cpus;
    if (task.later_jobs().empty()) {
      task.priority = record.priority;
      task.cpus = states_[index].cpus;
    }
    if (record.period_ns == 0) {
      return;
    }
    if (record.priority == trace::kDeadlinePriority) {
      // As with a thread, the first job is start-up.
      if (task.reserved_period == 0) {
        task.start_up_jobs = task.jobs.size() + 1;
        task.priority_changed = false;
      }
      task.reserved_period = record.period_ns;
      task.reserved_deadline = record.deadline_ns;
      return;
    }
    if (task.period == 0) {
      task.period = task.deadline = INT64_MAX;
      task.period_declared_at = now_;
      task.start_up_jobs = task.jobs.size();
      task.priority_changed = false;
    }
    task.period = std::min(task.period, record.period_ns);
    task.longest_period = std::max(task.longest_period, record.period_ns);
    task.deadline = std::min(task.deadline, record.deadline_ns);
  }

  void add(const trace::Standing& standing, const std::string& phase) {
    require(now_ == 0 && !has_switch_, "it is corrupt: it begins twice");
    const uint32_t index = index_of(standing.task);
    timeline_.tasks[index].creator.reset();
    created_in_slice_.clear();
    states_[index].ready_at =
        standing.is_ready != 0 && standing.task < kFirstUnscheduledId ? 0 : -1;
    add(trace::Phase{.task = standing.task, .ticks = 0, .virtual_ns = 0, .site = 0}, phase);
  }

  void add(const trace::Resume& resume, const std::string& /*text*/) {
    require(now_ == 0 && !has_switch_, "it is corrupt: it begins twice");
    if (!std::exchange(has_resume_, true)) {
      timeline_.slices.clear();
      open_slices_.clear();
    }
    begin_slice(resume.cpu, resume.task, resume.release_ns, resume.real_start_ns);
  }

  void add(const trace::Cpus& cpus, const std::string& /*text*/) {
    if (!timeline_.has_several_cpus() && !open_slices_.empty()) {
      for (Timeline::Slice& slice : timeline_.slices) {
        slice.cpu = static_cast<uint8_t>(cpus.first);
      }
      open_slices_ = {{cpus.first, open_slices_.begin()->second}};
    }
    timeline_.cpus = cpus.cpus;
  }

  void add(const trace::Switch& change, const std::string& /*text*/) {
    has_switch_ = true;
    const auto open = open_slices_.extract(change.cpu);
    require(open.empty() == (change.task == trace::kNoTask), "it is corrupt: a switch is missing");
    if (!open.empty()) {
      end_slice(timeline_.slices[open.mapped()], change);
    }
    advance(change.start_ns);
    begin_slice(change.cpu, change.next, change.release_ns, change.real_start_ns);
  }

  void end_slice(Timeline::Slice& slice, const trace::Switch& change) {
    slice.task = advance(change.task, change.ticks, change.stop_ns);
    slice.stop = change.stop_ns;
    states_[slice.task].ran += slice.stop - slice.start;
    slice.ticks = change.ticks;
    slice.site = site_index(change.user_site());
    slice.reason = change.reason;
    slice.for_mutex = change.for_mutex != 0;
    if (const auto delayed = delayed_.extract(change.next); !delayed.empty()) {
      timeline_.incidents[delayed.mapped()].running = slice.task;
    }
    for (const uint32_t created : std::exchange(created_in_slice_, {})) {
      states_[created].ready_at = created != slice.task ? now_ : -1;
    }
    Task& task = timeline_.tasks[slice.task];
    task.takes_turns |= change.reason == trace::Reason::kQuantum;
    if (change.reason == trace::Reason::kExit) {
      note_exit(task);
    } else if (trace::is_preemption(change.reason)) {
      states_[slice.task].ready_at = now_;
    } else if (change.reason == trace::Reason::kSleep && task.first_sleep == now_) {
      states_[slice.task].ready_at = task.first_release;
    }
    if (change.reason == trace::Reason::kSleep || change.reason == trace::Reason::kBlock) {
      states_[slice.task].suspended_since = now_;
    }
    if (change.reason == trace::Reason::kSleep ||
        (change.reason == trace::Reason::kBlock && !slice.for_mutex)) {
      task.blocked_at = change.reason == trace::Reason::kBlock ? now_ : -1;
      task.resumed_at = -1;
    }
  }

  void begin_slice(uint32_t cpu, uint32_t id, int64_t release, int64_t real_start) {
    if (id == trace::kNoTask) {
      return;
    }
    const uint32_t next = running_ = index_of(id);
    if (timeline_.has_several_cpus()) {
      std::erase(created_in_slice_, next);
    }
    if (Task& resumed = timeline_.tasks[next]; resumed.blocked_at >= 0 && resumed.resumed_at < 0) {
      resumed.resumed_at = now_;
    }
    end_wait(next);
    locks_.resume(next, now_);
    // A trace has the time of a wake-up only if a timer caused it.
    if (const int64_t since = std::exchange(states_[next].suspended_since, -1); since >= 0) {
      states_[next].suspended += (release >= since ? std::min(release, now_) : now_) - since;
    }
    open_slices_[cpu] = states_[next].slice = timeline_.slices.size();
    timeline_.slices.push_back({.start = now_,
                                .timer = std::min(release, now_),
                                .real_start = std::max<int64_t>(real_start, 0),
                                .task = next,
                                .phase = states_[next].phase,
                                .cpu = static_cast<uint8_t>(cpu)});
  }

  void add(const trace::Job& job, const std::string& /*text*/) {
    const uint32_t index = advance(job.task, job.ticks, job.end_ns);
    Task& task = timeline_.tasks[index];
    require(job.release_ns <= job.end_ns &&
                job.release_ns >= (task.jobs.empty() ? 0 : task.jobs.back().release),
            "it is corrupt: a job's release is out of order");
    if (!task.later_jobs().empty() && task.priority != states_[index].priority) {
      task.priority_changed = true;
    }
    task.priority = states_[index].priority;
    task.jobs.push_back({.release = job.release_ns, .end = job.end_ns, .ticks = job.ticks});
    task.jobs.back().set_deadline(job.deadline_ns);
  }

  void add(const trace::Phase& marker, const std::string& text) {
    const uint32_t index = advance(marker.task, marker.ticks, marker.virtual_ns);
    const uint32_t phase = phases_.index_of(text);
    if (std::exchange(states_[index].phase, phase) != phase) {
      timeline_.tasks[index].markers.push_back({marker.virtual_ns, marker.ticks, phase});
    }
  }

  void add(const trace::Sample& sample, const std::string& /*text*/) {
    const uint32_t index = advance(sample.task, sample.ticks, sample.virtual_ns);
    timeline_.samples.push_back({states_[index].slice, sample.ticks,
                                 std::max<int64_t>(sample.real_ns, 0), states_[index].phase,
                                 site_index(sample.user_site())});
  }

  void add(const trace::Lock& lock, const std::string& name) {
    const uint32_t task = index_of(lock.task);
    const State& state = states_[task];
    const int64_t time = std::max(lock.virtual_ns, now_);
    const VirtualTime in_slice{
        state.slice < timeline_.slices.size() ? time - timeline_.slices[state.slice].start : 0};
    locks_.add(lock, {task, site_index(lock.site), lock_names_.index_of(name),
                      (VirtualTime{state.ran} + in_slice).value, state.suspended});
  }

  void add(const trace::Departed& departed, const std::string& /*text*/) {
    require(timeline_.departures.size() < Departure::kMaxCount,
            "it is corrupt: it has too many departures");
    timeline_.departures.push_back({departed.start_ns, departed.end_ns, index_of(departed.task),
                                    departed.what, departed.percent});
  }

  void add(const trace::Story& story, const std::string& text) { story_.add(story, text); }

  // The runtime may note an incident once it has decided on the next slice, and before its Switch.
  void add(const trace::Incident& incident, const std::string& text) {
    require(incident.virtual_ns >= 0 && incident.late_ns >= 0,
            "it is corrupt: an incident is out of range");
    const uint32_t task = index_of(incident.task);
    if (timeline_.has_several_cpus() && incident.problem == trace::Problem::kBlocking) {
      delayed_[incident.task] = timeline_.incidents.size();
    }
    timeline_.incidents.push_back({incident.virtual_ns, incident.late_ns, task,
                                   timeline_.has_several_cpus() ? task : running_, incident.problem,
                                   calls_.index_of(text)});
    story_.mark(timeline_.incidents.back());
  }

  // A signal can end the run between a decision and its Switch.
  void add(const trace::End& end, const std::string& /*text*/) {
    timeline_.end = end;
    now_ = std::max(now_, end.virtual_ns);
    Task& task = timeline_.tasks[index_of(end.task)];
    task.ticks = std::max(task.ticks, end.ticks);
    if (end.ending == trace::Ending::kExit) {
      task.ended_run = true;
      note_exit(task);
    }
  }

  void note_exit(Task& task) const {
    if (!std::exchange(task.exited, true)) {
      task.exited_at = now_;
    }
  }

  TraceReader reader_;
  Origin origin_;
  Timeline timeline_;
  LockFollower locks_{timeline_};
  StoryReader story_{timeline_};
  NameList phases_{timeline_.phases};
  NameList calls_{timeline_.calls};
  NameList lock_names_{timeline_.locks};
  std::map<uint32_t, size_t> open_slices_;  // By CPU.
  // By task: a release that was late on one of several CPUs. Its Switch tells who was in the way.
  std::map<uint32_t, size_t> delayed_;
  uint32_t running_ = 0;  // With several CPUs, only for a Task record.
  bool has_switch_ = false;
  bool has_resume_ = false;
  int64_t now_ = 0;
  bool has_function_ = false;
  std::vector<State> states_;
  std::vector<uint32_t> created_in_slice_;
  std::unordered_map<uint32_t, uint32_t> task_indices_;
  std::unordered_map<uint64_t, uint32_t> site_indices_;
};

}  // namespace

bool is_trace(const std::string& path) {
  std::error_code ignored;
  std::array<char, trace::kMagic.size()> magic{};
  if (std::filesystem::is_regular_file(path, ignored)) {
    std::ifstream(path, std::ios::binary).read(magic.data(), magic.size());
  }
  return magic == trace::kMagic;
}

Timeline read_timeline(const std::string& path, const Timings& timings, const Window& window,
                       uint64_t limit) {
  Timeline timeline = TimelineBuilder(path, window, limit).build();
  find_loops(timeline, timings);
  return timeline;
}

}  // namespace drts::tool
