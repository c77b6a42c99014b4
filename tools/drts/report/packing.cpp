#include "report/packing.h"

#include <utility>

namespace drts::tool {
namespace {

class Packer {
 public:
  template <typename... Numbers>
  void put(Numbers... numbers) {
    (put_number(static_cast<uint64_t>(numbers)), ...);
  }

  // Zeros fill the last group, so that there is no padding.
  std::string finish() {
    while (bytes_in_group_ != 0) {
      put_byte(0);
    }
    return std::move(text_);
  }

 private:
  void put_number(uint64_t number) {
    for (; number >= 0x80; number >>= 7) {
      put_byte(static_cast<uint8_t>(number | 0x80));
    }
    put_byte(static_cast<uint8_t>(number));
  }

  void put_byte(uint8_t byte) {
    constexpr std::string_view kDigits =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    group_ = group_ << 8 | byte;
    if (++bytes_in_group_ == 3) {
      bytes_in_group_ = 0;
      for (int shift = 18; shift >= 0; shift -= 6) {
        text_ += kDigits[group_ >> shift & 63];
      }
    }
  }

  std::string text_;
  uint32_t group_ = 0;
  int bytes_in_group_ = 0;
};

void put_slices(const Timeline& timeline, Packer& packer) {
  std::vector<int64_t> ticks(timeline.tasks.size());
  int64_t now = 0;
  packer.put(timeline.slices.size());
  for (const Timeline::Slice& slice : timeline.slices) {
    const int reason = slice.for_mutex ? static_cast<int>(trace::Reason::kExit) + 1
                                       : static_cast<int>(slice.reason);
    const bool is_late = timeline.setup.virtual_clock == 0 && slice.real_start > slice.start;
    packer.put(slice.task, reason, slice.start - now, slice.stop - slice.start,
               slice.ticks - ticks[slice.task], slice.site,
               is_late ? slice.real_start - slice.start : 0);
    now = slice.stop;
    ticks[slice.task] = slice.ticks;
  }
}

void put_incidents(std::vector<Timeline::Incident> incidents, Packer& packer) {
  std::ranges::sort(incidents, {}, [](const Timeline::Incident& incident) {
    return std::tuple(incident.time, incident.task, incident.problem);
  });
  int64_t now = 0;
  packer.put(incidents.size());
  for (const Timeline::Incident& incident : incidents) {
    packer.put(incident.time - std::exchange(now, incident.time), incident.task, incident.problem,
               incident.late);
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

std::string pack(const Timeline& timeline, const TaskProgress& progress) {
  Packer packer;
  put_slices(timeline, packer);
  put_incidents(timeline.incidents, packer);
  for (const Timeline::Task& task : timeline.tasks) {
    put_task(task, packer);
  }
  for (const ProgressCurve& curve : progress.curves) {
    packer.put(curve.points.size());
    for (const ProgressCurve::Point& point : curve.points) {
      packer.put(point.phase, point.ticks, point.real_ns, point.latency_ns, point.model_ns);
    }
  }
  return packer.finish();
}

}  // namespace drts::tool
