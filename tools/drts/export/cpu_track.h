// One of several CPUs as Perfetto shows it: a track with the name of the task that it runs.
#pragma once

#include <utility>

#include "export/perfetto.h"

namespace drts::tool {

class CpuTrack {
 public:
  CpuTrack(PerfettoTrace& output, uint32_t number)
      : output_(output), track_(output.add_track("CPU " + std::to_string(number))) {}

  // With no name, the CPU idles from then on.
  void enter(int64_t time, std::string task) {
    if (!task_.empty()) {
      output_.add_slice(track_, since_, time, task_);
    }
    since_ = time;
    task_ = std::move(task);
  }

 private:
  PerfettoTrace& output_;
  PerfettoTrace::Track track_;
  int64_t since_ = 0;
  std::string task_;
};

}  // namespace drts::tool
