// Busy-window analysis: the worst-case response time of one task, given the work that can delay it.
#pragma once

#include <vector>

#include "drts/format/units.h"

namespace drts::tool {

// A source of recurring work. The fields mean what they do in TaskSet::Task.
struct Stream {
  VirtualTime cost;
  VirtualTime period;
  VirtualTime jitter{};
  VirtualTime min_gap{};
  VirtualTime deferral{};  // How long after its release some of a job's cost can still arise.
  VirtualTime deadline = VirtualTime::infinite();

  long double utilization() const { return static_cast<long double>(cost.value) / period.value; }
};

// The most work that the stream can ask for in a window of this length.
VirtualTime demand(const Stream& stream, VirtualTime span);

struct BusyWindow {
  Stream own;
  bool one_job = false;  // No job is released before the last has ended.
  std::vector<Stream> others;
  VirtualTime blocking;  // Counted once, at the start of the window.
  VirtualTime margin;    // A release this soon after a job would end still preempts it.
};

struct Response {
  VirtualTime bound;  // Infinite if there is none.
  bool is_rough = false;
};

// Subtracts its iterations from `steps`. If they run out, it gives a coarser bound that needs none.
Response longest_response(const BusyWindow& window, int64_t& steps);

// The bound under earliest deadline first. Every stream needs a deadline, and none may have jitter
// or deferral. Infinite if the steps run out.
VirtualTime longest_response_by_deadline(const BusyWindow& window, int64_t& steps);

}  // namespace drts::tool
