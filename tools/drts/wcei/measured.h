// A profile, sorted into the curves of ticks against time that are to be fitted.
#pragma once

#include <map>
#include <vector>

#include "profile/profile.h"
#include "wcei/curve.h"
#include "wcei/model_keys.h"
#include "wcei/stalls.h"

namespace drts::tool {

// The intervals of one thread under one function of the model, joined end to end.
struct Curve {
  const Profile* profile = nullptr;
  std::vector<uint32_t> intervals;
  std::vector<Stretch> stretches;    // For each interval, with its median time.
  std::vector<size_t> slice_starts;  // The stretches that are its first in a slice.
  std::vector<size_t> after_waits;   // Those of them that follow a wait, and not a preemption.
  int64_t slices = 0;                // That begin in it.
  int64_t visits = 0;
  std::vector<bool> is_stall;  // For each interval.

  // The same ticks, with the times of one run.
  std::vector<Stretch> in_run(uint32_t run) const;

  // Its part of the slice that slice_starts[index] belongs to.
  std::span<const Stretch> in_slice(size_t index) const;

  // Its parts between the waits, which end a slice under any model.
  std::vector<std::span<const Stretch>> between_waits() const;
};

// A curve's stalls, and the rest of it.
struct Parted {
  explicit Parted(const Curve& curve);

  Curve rest;
  // The largest count, and the largest total time, of the stalls in any one slice.
  int64_t stalls = 0;
  int64_t stall_ns = 0;
  uint32_t stall_interval = 0;
};

// A call that runs aside was timed by itself. This factor allows for it to lose the CPU and its
// caches at each release.
inline constexpr double kAsideAllowance = 1.12;

using Curves = std::map<ModelKey, std::vector<Curve>>;

// The interval's ticks and its median time, with that allowance if it ran aside.
Stretch stretch_of(const Profile& profile, size_t interval);

// Adds a curve for each thread and each task name and phase, or for each thread and task name
// alone.
enum class Phases : uint8_t { kApart, kTogether };
void add_curves(const Profile& profile, std::span<const IntervalKind> kinds, Phases phases,
                Curves& curves);

// How long it takes to give a task the CPU: the 99th percentile over its slices of the median over
// the runs. The empty name stands for all tasks.
std::map<std::string, int64_t> dispatch_latencies(const Profile& profile);

}  // namespace drts::tool
