#include "export/task_track.h"

#include <algorithm>
#include <utility>

namespace drts::tool {
namespace {

enum Rank : uint8_t { kJobs, kPhases, kLocks };

}  // namespace

TaskTrack::TaskTrack(PerfettoTrace& output, uint32_t id)
    : output_(output), id_(id), state_{output.add_track("")} {
  set_name("task");
}

// Perfetto would draw two tasks with one name as one.
void TaskTrack::set_name(const std::string& name) {
  output_.rename(state_.track, name + " #" + std::to_string(id_));
}

void TaskTrack::mark(int64_t time, std::string_view what, const Notes& notes) {
  output_.add_instant(state_.track, time, what, notes);
}

void TaskTrack::enter_state(int64_t time, std::string state, const Notes& notes) {
  state_.notes = notes;
  change(state_, time, std::move(state));
}

void TaskTrack::enter_phase(int64_t time, std::string phase, Notes notes) {
  if (phase == phases_.name) {
    return;
  }
  if (phases_.track == PerfettoTrace::kNoTrack) {
    phases_.track = output_.add_track("phases", state_.track, kPhases);
  }
  change(phases_, time, std::move(phase), std::move(notes));
}

void TaskTrack::note_timer(int64_t time) {
  open_release_ = open_release_.value_or(time);
}

void TaskTrack::end_job(int64_t release, int64_t end, Notes notes) {
  if (jobs_.track == PerfettoTrace::kNoTrack) {
    jobs_.track = output_.add_track("jobs", state_.track, kJobs);
  }
  mark(release, "release");
  // A job that is released while the last one is late begins when that one ends.
  change(jobs_, std::max(release, jobs_.since), "job", std::move(notes));
  change(jobs_, end, "");
  open_release_.reset();
}

void TaskTrack::end_open_job(int64_t time, Notes notes) {
  if (open_release_) {
    end_job(*open_release_, time, std::move(notes));
  }
}

void TaskTrack::lock(int64_t time, uint64_t address, std::string name, Notes notes) {
  auto lane = std::ranges::find(locks_, "", &Lane::name);
  if (lane == locks_.end()) {
    lane = locks_.insert(lane, {output_.add_track("locks", state_.track, kLocks)});
  }
  change(*lane, time, std::move(name), std::move(notes));
  lane->address = address;
}

bool TaskTrack::unlock(int64_t time, uint64_t address) {
  const auto lane = std::ranges::find(locks_.rbegin(), locks_.rend(), address, &Lane::address);
  if (lane == locks_.rend()) {
    return false;
  }
  change(*lane, time, "");
  lane->address = 0;
  return true;
}

bool TaskTrack::owns(uint64_t address) const {
  return std::ranges::count(locks_, address, &Lane::address) != 0;
}

void TaskTrack::finish(int64_t time) {
  end_open_job(time, {{"ended", "no"}});
  change(state_, time, "");
  change(phases_, time, "");
  for (Lane& lane : locks_) {
    change(lane, time, "");
  }
}

void TaskTrack::change(Lane& lane, int64_t time, std::string name, Notes notes) {
  if (!lane.name.empty()) {
    output_.add_slice(lane.track, lane.since, time, lane.name, lane.notes);
  }
  lane.since = time;
  lane.name = std::move(name);
  lane.notes = std::move(notes);
}

}  // namespace drts::tool
