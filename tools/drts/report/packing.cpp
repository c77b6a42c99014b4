#include "report/packing.h"

#include <llvm/Support/Base64.h>

#include <protozero/buffer_string.hpp>
#include <protozero/varint.hpp>
#include <utility>

namespace drts::tool {
namespace {

class Packer {
 public:
  template <typename... Numbers>
  void put(Numbers... numbers) {
    (protozero::add_varint_to_buffer(&bytes_, static_cast<uint64_t>(numbers)), ...);
  }

  std::string finish() const { return llvm::encodeBase64(bytes_); }

 private:
  std::string bytes_;
};

// A slice that the end of the trace cuts off has no reason of its own.
int reason_of(const Timeline& timeline, const Timeline::Slice& slice) {
  constexpr int kForMutex = static_cast<int>(trace::kReasonNames.size());
  const bool is_open =
      slice.reason == trace::Reason::kExit && slice.site == 0 && slice.stop == timeline.duration();
  return slice.for_mutex ? kForMutex
                         : static_cast<int>(is_open ? trace::Reason::kPause : slice.reason);
}

void put_slices(const Timeline& timeline, Packer& packer) {
  const CpuSet cpus = cpus_shown(timeline);
  std::vector<int64_t> ticks(timeline.tasks.size());
  std::array<int64_t, kMaxCpus> now{};
  packer.put(timeline.slices.size());
  for (const Timeline::Slice& slice : timeline.slices) {
    const bool is_late = timeline.setup.virtual_clock == 0 && slice.real_start > slice.start;
    packer.put(slice.task, std::popcount(cpus & (only_cpu(slice.cpu) - 1)),
               reason_of(timeline, slice), slice.start - std::exchange(now[slice.cpu], slice.stop),
               slice.stop - slice.start,
               slice.ticks - std::exchange(ticks[slice.task], slice.ticks), slice.site,
               is_late ? slice.real_start - slice.start : 0,
               slice.timer >= 0 ? slice.start - slice.timer : 0, slice.is_in_story);
  }
}

void put_lock_waits(std::vector<Timeline::LockWait> waits, Packer& packer) {
  std::ranges::sort(waits, {},
                    [](const Timeline::LockWait& wait) { return std::pair(wait.time, wait.task); });
  int64_t now = 0;
  packer.put(waits.size());
  for (const Timeline::LockWait& wait : waits) {
    packer.put(wait.time - std::exchange(now, wait.time), wait.task, wait.lock, wait.site,
               wait.holder ? *wait.holder + 1 : 0);
  }
}

// The release of the job that a miss is of. One that never ended has no record, so it is taken to
// be one deadline before it was due, or else the end of the job before.
int64_t release_of_missed(const Timeline::Task& task, const Timeline::Incident& miss) {
  const auto job = std::ranges::lower_bound(task.jobs, miss.time, {}, &Timeline::Job::end);
  if (job != task.jobs.end() && job->end == miss.time) {
    return job->release;
  }
  const int64_t due = miss.time - miss.late;
  const int64_t deadline = task.period != 0              ? task.deadline
                           : task.reserved_deadline != 0 ? task.reserved_deadline
                                                         : task.given.deadline.value;
  const int64_t last_end = job != task.jobs.begin() ? job[-1].end : task.created_at;
  const int64_t release = deadline != 0 && due > 0 ? due - deadline : std::min(last_end, due);
  return std::clamp<int64_t>(release, 0, miss.time);
}

void put_incidents(const Timeline& timeline, Packer& packer) {
  std::vector<Timeline::Incident> incidents = timeline.incidents;
  std::ranges::sort(incidents, {}, [](const Timeline::Incident& incident) {
    return std::tuple(incident.time, incident.task, incident.problem);
  });
  int64_t now = 0;
  packer.put(incidents.size());
  for (const Timeline::Incident& incident : incidents) {
    const bool is_miss = incident.problem <= trace::Problem::kRealDeadlineMiss;
    packer.put(
        incident.time - std::exchange(now, incident.time), incident.task, incident.problem,
        incident.late,
        is_miss ? incident.time - release_of_missed(timeline.tasks[incident.task], incident) : 0,
        incident.running, incident.call, incident.is_in_story);
  }
}

void put_task(const Timeline::Task& task, Packer& packer) {
  int64_t now = 0;
  packer.put(task.recurring_jobs().size());
  for (const Timeline::Job& job : task.recurring_jobs()) {
    packer.put(job.release - std::exchange(now, job.release), job.end - job.release,
               job.deadline < 0 ? 0 : static_cast<uint64_t>(job.deadline - job.release) + 1);
  }
  now = 0;
  packer.put(task.markers.size());
  for (const Timeline::Marker& marker : task.markers) {
    packer.put(marker.time - std::exchange(now, marker.time), marker.phase);
  }
}

}  // namespace

CpuSet cpus_shown(const Timeline& timeline) {
  CpuSet cpus = timeline.has_several_cpus() ? timeline.cpus : 0;
  for (const Timeline::Slice& slice : timeline.slices) {
    cpus |= only_cpu(slice.cpu);
  }
  return cpus;
}

std::string pack(const Timeline& timeline, const TaskProgress& progress) {
  Packer packer;
  put_slices(timeline, packer);
  put_lock_waits(timeline.lock_waits, packer);
  put_incidents(timeline, packer);
  for (const Timeline::Task& task : timeline.tasks) {
    put_task(task, packer);
  }
  for (const ProgressCurve& curve : progress.curves) {
    packer.put(curve.points.size());
    for (const ProgressCurve::Point& point : curve.points) {
      packer.put(point.phase, point.ticks, point.real_ns, point.model_ns);
    }
  }
  return packer.finish();
}

}  // namespace drts::tool
