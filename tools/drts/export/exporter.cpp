#include "export/exporter.h"

#include <cinttypes>
#include <map>
#include <utility>

#include "export/cpu_track.h"
#include "export/task_track.h"
#include "support/diagnostics.h"
#include "support/source_line.h"
#include "support/strings.h"
#include "trace/reader.h"

namespace drts::tool {
namespace {

using Notes = PerfettoTrace::Notes;

// The output is built in memory, and is a few times as large.
constexpr uint64_t kLimit = uint64_t{512} << 20;

constexpr const char* kRuns = "runs";

class Exporter {
 public:
  Exporter(const std::string& path, const Window& window)
      : path_(path), reader_(path, {.window = window, .limit = kLimit}) {}

  std::string run() {
    while (const std::optional<Record> record = reader_.next()) {
      std::visit([&](const auto& body) { add(body, printable(record->text)); }, record->body);
    }
    begin();
    for (auto& [id, each] : tasks_) {
      each.finish(now_);
    }
    for (auto& [number, each] : cpus_) {
      each.enter(now_, "");
    }
    return output_.serialize();
  }

 private:
  struct LockState {
    std::string name;
    std::optional<uint32_t> owner;  // The last task to take it, until that task unlocks it.
  };

  TaskTrack& task(uint32_t id) { return tasks_.try_emplace(id, output_, id).first->second; }

  void require(bool condition) const {
    if (!condition) {
      throw Error("cannot read the trace " + quote(path_) + ": it is corrupt: time runs back");
    }
  }

  // A trace that has no Resume begins in main.
  void begin() {
    if (!std::exchange(has_begun_, true)) {
      task(0).enter_state(0, kRuns);
    }
  }

  int64_t advance(int64_t time) {
    begin();
    require(time >= now_);
    return now_ = time;
  }

  Notes with_place(uint64_t site, Notes notes = {}) const {
    if (const SourceLocation* place = reader_.location(site)) {
      notes.push_back({"at", place_text(place->file, place->line)});
    }
    return notes;
  }

  std::string state_after(const trace::Switch& change) {
    std::string wait = std::exchange(coming_wait_, "");
    if (trace::is_preemption(change.reason)) {
      return "is preempted";
    }
    if (change.reason == trace::Reason::kBlock) {
      return !wait.empty() ? wait : change.for_mutex != 0 ? "waits for a mutex" : "waits";
    }
    return change.reason == trace::Reason::kYield ? "yields" : "";
  }

  template <typename Body>
  void add(const Body& /*of no use here*/, const std::string& /*text*/) {}

  void add(const trace::Task& record, const std::string& name) { task(record.task).set_name(name); }

  void add(const trace::Standing& standing, const std::string& phase) {
    standings_.emplace_back(standing, phase);
  }

  void add(const trace::Resume& resume, const std::string& /*text*/) {
    require(switches_ == 0 && resume.start_ns >= now_);
    now_ = resume.start_ns;
    has_begun_ = true;
    for (const auto& [standing, phase] : std::exchange(standings_, {})) {
      task(standing.task)
          .enter_state(
              now_, standing.is_ready != 0 && standing.task != resume.task ? "is preempted" : "");
      task(standing.task).enter_phase(now_, phase, {});
    }
    run_on(resume.cpu, resume.task);
  }

  void add(const trace::Cpus& cpus, const std::string& /*text*/) {
    if (cpus_.empty() && standings_.empty()) {
      begin();
      enter_cpu(cpus.first, running_, running_since_);
    }
  }

  void enter_cpu(uint32_t cpu, uint32_t id, int64_t time) {
    cpus_.try_emplace(cpu, output_, cpu)
        .first->second.enter(time, id != trace::kNoTask ? reader_.task_name(id) : "");
  }

  void run_on(uint32_t cpu, uint32_t id) {
    if (id != trace::kNoTask) {
      task(id).enter_state(now_, kRuns);
    }
    if (reader_.cpus() != 0) {
      enter_cpu(cpu, id, now_);
    }
    running_ = id;
    running_since_ = now_;
  }

  void add(const trace::Switch& change, const std::string& /*text*/) {
    ++switches_;
    if (change.task != trace::kNoTask) {
      end_slice(change);
    }
    advance(change.start_ns);
    run_on(change.cpu, change.next);
    if (change.next != trace::kNoTask && change.release_ns >= 0) {
      task(change.next).note_timer(std::min(change.release_ns, now_));
    }
  }

  void end_slice(const trace::Switch& change) {
    Notes notes{{"switch", switches_},
                {"reason", name_of(trace::kReasonNames, change.reason)},
                {"task_ticks", change.ticks}};
    if (reader_.cpus() != 0) {
      notes.push_back({"cpu", change.cpu});
    }
    TaskTrack& from = task(change.task);
    from.enter_state(advance(change.stop_ns), state_after(change),
                     with_place(change.user_site(), std::move(notes)));
    // Early traces have no Job records.
    if (change.reason == trace::Reason::kSleep || change.reason == trace::Reason::kExit) {
      from.end_open_job(now_);
    }
    if (change.reason == trace::Reason::kExit) {
      from.enter_phase(now_, "", {});
    }
  }

  void add(const trace::Job& job, const std::string& /*text*/) {
    require(job.release_ns >= 0 && job.release_ns <= job.end_ns);
    Notes notes{{"response_ns", job.end_ns - job.release_ns}};
    if (job.deadline_ns >= 0) {
      notes.push_back({"slack_ns", job.deadline_ns - job.end_ns});
    }
    task(job.task).end_job(job.release_ns, advance(job.end_ns), std::move(notes));
  }

  void add(const trace::Phase& marker, const std::string& phase) {
    task(marker.task).enter_phase(advance(marker.virtual_ns), phase, with_place(marker.site));
  }

  void add(const trace::Lock& record, const std::string& variable) {
    advance(record.virtual_ns);
    TaskTrack& user = task(record.task);
    LockState& lock = locks_[record.address];
    if (!variable.empty() || lock.name.empty()) {
      lock.name = !variable.empty() ? variable : format("lock 0x%" PRIx64, record.address);
    }
    switch (record.event) {
      case trace::LockEvent::kWait:
        coming_wait_ = "waits for " + lock.name +
                       (lock.owner ? ", held by " + reader_.task_name(*lock.owner) : "");
        break;
      case trace::LockEvent::kLock:
        coming_wait_.clear();
        user.lock(now_, record.address, lock.name, with_place(record.site));
        lock.owner = record.task;
        break;
      case trace::LockEvent::kUnlock:
        unlock(user, record.address, lock);
        break;
      case trace::LockEvent::kSkip:
        user.mark(now_, "more locks, not traced");
        break;
    }
  }

  // Any task may unlock a plain mutex.
  void unlock(TaskTrack& user, uint64_t address, LockState& lock) {
    if (!user.unlock(now_, address) && lock.owner) {
      task(*lock.owner).unlock(now_, address);
    }
    if (lock.owner && !task(*lock.owner).owns(address)) {
      lock.owner.reset();
    }
  }

  // The runtime may note an incident once it has decided on the next slice, and before its Switch.
  void add(const trace::Incident& incident, const std::string& /*text*/) {
    require(incident.virtual_ns >= 0);
    task(incident.task)
        .mark(incident.virtual_ns, name_of(trace::kProblemNames, incident.problem),
              {{"late_ns", incident.late_ns}});
  }

  // A deadlock ends the run in a wait for which there is no Switch.
  void add(const trace::End& end, const std::string& /*text*/) {
    now_ = std::max(now_, end.virtual_ns);
    TaskTrack& last = task(end.task);
    if (!coming_wait_.empty()) {
      last.mark(now_, coming_wait_);
    }
    last.mark(now_, "end: " + name_of(trace::kEndingNames, end.ending),
              {{"status", end.status}, {"hash", format("%016" PRIx64, end.schedule_hash)}});
  }

  std::string path_;
  TraceReader reader_;
  PerfettoTrace output_;
  std::map<uint32_t, TaskTrack> tasks_;
  std::map<uint32_t, CpuTrack> cpus_;
  uint32_t running_ = 0;  // The last task to begin a slice, and when.
  int64_t running_since_ = 0;
  std::unordered_map<uint64_t, LockState> locks_;
  std::string coming_wait_;  // Of the running task.
  std::vector<std::pair<trace::Standing, std::string>> standings_;
  bool has_begun_ = false;
  int64_t now_ = 0;
  int64_t switches_ = 0;
};

}  // namespace

std::string export_trace(const std::string& path, const Window& window) {
  return Exporter(path, window).run();
}

}  // namespace drts::tool
