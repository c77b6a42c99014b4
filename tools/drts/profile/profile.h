// A profile in memory: one schedule, cut into intervals of ticks that were timed in several runs.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "drts/abi/abi.h"
#include "drts/format/count_id.h"
#include "drts/format/place.h"
#include "drts/format/profile.h"
#include "drts/format/trace.h"
#include "drts/format/units.h"
#include "model/timings.h"

namespace drts::tool {

// Every index in a profile that read_profile gives is in range. Names are as the program gave them,
// so they need printable() or quote() before they are shown.
struct Profile {
  // One for each way in which the program's objects were built.
  struct Counter {
    uint32_t counter_version = abi::kCounterVersion;
    uint32_t poll_bound = 0;  // G
    abi::Counter counter = abi::Counter::kPortable;
    abi::Preempt preempt = abi::Preempt::kLoop;
    std::string weights;  // As abi::Module::weights.
  };

  // An entry of the model that the schedule ran under. An empty name stands for all.
  struct ModelEntry {
    std::string task;
    std::string phase;
    Wcei wcei;
  };

  // The model knows a task by its name, so one that is renamed goes on as another entry with the
  // same id. Several tasks may have one name.
  struct Task {
    uint32_t id = 0;  // The creation index.
    std::string name;
    uint32_t priority = 0;  // 0 unless it is SCHED_FIFO or SCHED_RR.
    int64_t period_ns = 0;  // 0 unless it declared one.
    int64_t deadline_ns = 0;
  };

  struct Site {
    std::string file;
    uint32_t line = 0;
  };

  // A node in the tree of call chains.
  struct Frame {
    uint32_t caller = 0;    // An earlier frame, or 0 for the outermost.
    uint32_t function = 0;  // In `functions`.
    uint32_t site = 0;      // Where in that function. 0 unless the program was built with -g.
  };

  // A call that may be into a library. The name is empty for one through a pointer.
  struct Call {
    std::string function;
    uint32_t site = 0;
  };

  // These come from a build that tallies, and are those that ran.
  struct Place {
    PlaceKey key;
    uint32_t line = 0;
    uint32_t size = 0;
    bool is_sized = false;
    Price price;  // That of the build.
  };
  using Tally = trace::Tallies::Entry;

  // The parts of the calls that ran aside, in order for each `call`. The time is the median.
  struct AsidePart {
    uint32_t call = 0;
    uint32_t part = 0;
    int64_t ns = 0;
  };

  // A task whose jobs recur, as `drts analyze` finds it in the run. See TaskSet::Task.
  struct Loop {
    struct Phase {
      std::string name;
      int64_t ticks = 0;
    };
    std::string name;
    uint8_t policy = 0;
    uint32_t priority = 0;
    int64_t period_ns = 0;
    int64_t jitter_ns = 0;
    int64_t min_gap_ns = 0;
    int64_t sleep_ns = 0;
    int64_t deadline_ns = 0;
    std::vector<Phase> phases;
  };

  // Ticks that one task executed in one phase and one slice. Intervals differ in length, and one
  // that begins a slice may have no ticks.
  struct Interval {
    uint32_t task = 0;   // In `tasks`.
    uint32_t phase = 0;  // In `phases`.
    uint32_t site = 0;   // Where it ends.
    uint32_t frame = 0;  // The innermost one there.
    int64_t ticks = 0;
    int64_t start_ns = 0;  // In virtual time. Never less than that of the one before.
    uint16_t marks = 0;
    uint32_t call = 0;  // In `calls`, if the interval is long: where its time most likely went.
    std::vector<Tally> tallies{};
    uint32_t caller = 0;  // In `sites`: the user's line, if `site` is in a header of the library.

    uint32_t user_site() const { return caller != 0 ? caller : site; }
    bool has(profile::Mark mark) const { return (marks & mark) != 0; }
    bool begins_slice() const { return has(profile::kBeginsSlice); }
  };

  // The real nanoseconds that the interval's task ran for, in each run. They leave out the cost of
  // timing, and may be 0.
  std::span<const int64_t> times_of(size_t interval) const {
    return std::span(times).subspan(interval * runs, runs);
  }

  // In each run, the real nanoseconds from when the slice could have begun, which is the end of the
  // slice before or its own release if that is later, to the start of its first interval. Slices
  // count from 0, in the order of the intervals that begin them.
  std::span<const int64_t> latencies_of(size_t slice) const {
    return std::span(latencies).subspan(slice * runs, runs);
  }

  size_t slices() const { return latencies.size() / runs; }

  // For each of `tasks`, the name to show. What a thread ran before it named itself, as "task-3" or
  // "main", goes under that name.
  std::vector<std::string_view> shown_names() const;

  // G: the greatest of the counters'.
  int64_t poll_bound() const;

  // Unknown if the objects differ in it.
  CountId count_id() const;

  std::string path;   // Where it was read from, for messages. It is not stored.
  int exit_code = 0;  // That of its runs, as a shell gives it. It is not stored either.

  std::vector<std::string> command;
  uint32_t runs = 1;
  uint64_t schedule_hash = 0;
  bool repeatable = true;
  bool virtual_clock = false;
  uint64_t seed = 0;
  std::optional<int64_t> epoch;  // In seconds. Unset if a file supplied it, and in version 1.
  int64_t quantum_ns = 0;
  int64_t tolerance_ns = 0;
  std::vector<Counter> counters;
  std::vector<ModelEntry> model;
  Timings timings;
  std::vector<Task> tasks;

  // In each of these, entry 0 stands for none, or for one that is not known.
  std::vector<std::string> phases = std::vector<std::string>(1);
  std::vector<Site> sites = std::vector<Site>(1);
  // Mangled. Without -g, only those that were not inlined.
  std::vector<std::string> functions = std::vector<std::string>(1);
  std::vector<Frame> frames = std::vector<Frame>(1);
  std::vector<Call> calls = std::vector<Call>(1);

  std::vector<Place> places;
  std::vector<AsidePart> asides;
  std::vector<Loop> loops;

  std::vector<Interval> intervals;  // In schedule order.
  std::vector<int64_t> times;       // `runs` for each interval.
  std::vector<int64_t> latencies;   // `runs` for each interval that begins a slice.
};

// The middle value, or the greater of the middle two. Takes from 1 to profile::kMaxRuns values.
int64_t median_of_runs(std::span<const int64_t> values);

// Throws Error, naming the file and the cause, if it is empty, cut, corrupt, foreign, newer or too
// large, or if it has no intervals.
Profile read_profile(const std::string& path);

// Whether the file starts as a profile does.
bool is_profile(const std::string& path);

// Throws Error, and leaves the file as it was, if it cannot be written.
void write_profile(const Profile& profile, const std::string& path);

// A message, naming both files, if a tick in one is not a tick in the other: they differ in their
// weights, counter, counter version or poll mode. Their models, inputs and machines may differ.
std::optional<std::string> why_mismatched(const Profile& a, const Profile& b);

}  // namespace drts::tool
