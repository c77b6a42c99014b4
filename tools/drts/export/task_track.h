// One task as Perfetto shows it: a track for what it does, and below that its jobs, phases and
// locks.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "export/perfetto.h"

namespace drts::tool {

// The times of the calls must not run back.
class TaskTrack {
 public:
  using Notes = PerfettoTrace::Notes;

  TaskTrack(PerfettoTrace& output, uint32_t id);

  void set_name(const std::string& name);
  void mark(int64_t time, std::string_view what, const Notes& notes = {});

  // Ends the last state, to which `notes` belong. One with no name is not drawn.
  void enter_state(int64_t time, std::string state, const Notes& notes = {});
  void enter_phase(int64_t time, std::string phase, Notes notes);

  // Notes that a timer woke the task. That is taken as a job's release, unless a Job record
  // follows.
  void note_timer(int64_t time);
  void end_job(int64_t release, int64_t end, Notes notes);
  // For a job that began at such a timer, and has no record of its own.
  void end_open_job(int64_t time, Notes notes = {});

  void lock(int64_t time, uint64_t address, std::string name, Notes notes);
  // Returns false if it is not known to own that lock.
  bool unlock(int64_t time, uint64_t address);
  bool owns(uint64_t address) const;

  // Ends all that has not ended.
  void finish(int64_t time);

 private:
  using Track = PerfettoTrace::Track;

  // A track, and the slice on it that has not ended if `name` is not empty.
  struct Lane {
    Track track = PerfettoTrace::kNoTrack;
    int64_t since = 0;
    std::string name{};
    Notes notes{};
    uint64_t address = 0;
  };

  void change(Lane& lane, int64_t time, std::string name, Notes notes = {});

  PerfettoTrace& output_;
  uint32_t id_;
  Lane state_;
  Lane jobs_;
  Lane phases_;
  std::vector<Lane> locks_;  // A task may unlock in any order, so slices on one track would cross.
  std::optional<int64_t> open_release_;
};

}  // namespace drts::tool
