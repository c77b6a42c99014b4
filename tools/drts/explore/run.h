// What the search asks of one run, and what it gets back.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "drts/abi/explore.h"
#include "launch/launcher.h"

namespace drts::tool::explore {

namespace wire = abi::explore;

inline constexpr size_t kMaxOutputBytes = size_t{64} << 20;

struct Plan {
  std::vector<Departure> departures{};
  uint64_t seed = 0;
  int64_t tick_limit = 0;  // 0 is none.
  int64_t time_limit_ns = 0;
  int64_t observe_from_ns = 0;
  bool observes = false;
  bool explains = false;
  std::optional<wire::Sampling> sampling{};
  std::vector<uint64_t> shared{};  // For a run that observes or samples: see wire::Observation.

  bool samples() const { return sampling.has_value(); }
};

struct Site {
  std::string file;
  uint32_t line = 0;
  std::string object;
  std::string call;
  abi::Access access = abi::Access::kNone;
  bool in_handler = false;
  uint64_t line_key = 0;  // A hash of the file and line, which is the same in every run.

  bool is_access() const { return access != abi::Access::kNone && !is_call(); }
  bool only_reads() const { return access == abi::Access::kRead; }
  bool is_call() const { return !call.empty(); }
  bool is_clock_read() const {
    return call == "clock_gettime" || call == "gettimeofday" || call == "time" ||
           call == "timespec_get" || call == "clock";
  }
};

struct Spot {
  uint32_t task = 0;
  uint32_t site = 0;
  uint64_t count = 0;
  std::vector<wire::Event> events;  // A sample of the `count` events, in order.
  int64_t gap_after = 0;            // As wire::Spot's.
};

struct Observation {
  std::vector<uint64_t> shared;
  std::vector<Site> sites;
  std::vector<Spot> spots;
  std::string executable;
  uint64_t bias = 0;
  bool is_partial = false;
  std::vector<wire::Origin> origins{};
  uint64_t unloaded_library = 0;
  bool has_forgotten = false;  // As wire::Observation's.
};

struct Run {
  ExitStatus status;
  bool timed_out = false;  // It was killed, as it took too long in real time.
  wire::Report report{};
  std::vector<Build> builds;
  std::vector<wire::Task> tasks;
  std::vector<wire::Slice> slices;
  // If its plan samples: the departures that it took, and the memory that it knew to be shared.
  std::vector<Departure> sampled;
  std::vector<uint64_t> shared;
  std::string output;  // Empty unless the runner keeps it.
  std::string errors;
  bool is_output_cut = false;  // One of those two was longer than kMaxOutputBytes.
  std::shared_ptr<const Observation> observation;
};

template <typename List>
auto copy_of(const List& list) {
  return std::vector(list.view().begin(), list.view().end());
}

template <typename List, typename Items>
void fill(List& list, const Items& items) {
  list.size = 0;
  for (const auto& item : items) {
    list.add(item);
  }
}

// Reads a string from shared memory. The program may have overwritten its final NUL.
template <size_t N>
std::string text_of(const std::array<char, N>& chars) {
  return {chars.begin(), std::ranges::find(chars, '\0')};
}

inline std::string task_name(const Run& run, uint32_t task) {
  return task < run.tasks.size() ? text_of(run.tasks[task].name) : "task-" + std::to_string(task);
}

inline bool polls_for_accesses(const Run& run) {
  return std::ranges::all_of(run.builds,
                             [](const Build& b) { return b.preempt == abi::Preempt::kAccess; });
}

// Where the slice of an observed run ended.
inline const Site& site_of(const Run& run, const wire::Slice& slice) {
  const std::vector<Site>& sites = run.observation->sites;
  return sites[slice.site < sites.size() ? slice.site : 0];
}

inline bool overlap(const wire::Event& a, const wire::Event& b) {
  return a.address < b.address + b.size && b.address < a.address + a.size;
}

}  // namespace drts::tool::explore
