#include "phases/finder.h"

#include <algorithm>
#include <set>

#include "phases/clusters.h"

namespace drts::tool {
namespace {

// A shorter stretch hardly changes the rate over a typical window of the fit.
constexpr int64_t kShortestNs = 200 * kNsPerUs;

// Phases are proposed only if they are expected to cut a task's virtual time by this share.
constexpr double kLeastGain = 0.1;

// A cluster's slow or fast part must have this share of its time to count as another rate.
constexpr double kLeastPart = 0.05;

// The two parts count as the same code if their distributions of samples over the sites overlap by
// this much.
constexpr double kSameCode = 0.7;

// What one task does in one cluster.
class Use {
 public:
  void add(const Segment& segment) {
    segments_.push_back(&segment);
    total_.ticks += segment.total.ticks;
    total_.ns += segment.total.ns;
  }

  const Stretch& total() const { return total_; }

  // If the same code runs at distinct rates, the time per tick of its slow part.
  std::optional<double> slow_cost() const {
    std::vector<const Segment*> sorted = segments_;
    std::ranges::sort(sorted, {}, [](const Segment* s) { return std::pair(cost_of(s->total), s); });
    const Part fast = first_part(sorted);
    std::ranges::reverse(sorted);
    const Part slow = first_part(sorted);
    double common = 0;
    for (const auto& [site, samples] : slow.sites) {
      if (const auto found = fast.sites.find(site); found != fast.sites.end()) {
        common += std::min(samples / slow.samples, found->second / fast.samples);
      }
    }
    if (slow.last_cost < kDistinctRates * fast.last_cost || common < kSameCode) {
      return std::nullopt;
    }
    return slow.last_cost;
  }

 private:
  struct Part {
    double last_cost = 0;
    double samples = 0;
    std::map<uint32_t, double> sites;
  };

  Part first_part(std::span<const Segment* const> segments) const {
    int64_t wanted_ns =
        std::max(kShortestNs, static_cast<int64_t>(kLeastPart * static_cast<double>(total_.ns)));
    Part part;
    for (size_t i = 0; i < segments.size() && wanted_ns > 0; ++i) {
      wanted_ns -= segments[i]->total.ns;
      part.last_cost = cost_of(segments[i]->total);
      for (const Sample& sample : segments[i]->samples) {
        ++part.samples;
        ++part.sites[sample.site];
      }
    }
    return part;
  }

  std::vector<const Segment*> segments_;
  Stretch total_;
};

// A cluster that could become a phase.
struct Candidate {
  std::map<uint32_t, Use> uses;  // By task.
  std::vector<uint32_t> sites;   // None if nothing can mark it.
  bool by_caller = false;
};

Candidate make_candidate(const Cluster& cluster, const Clusters& clusters) {
  Candidate candidate;
  for (const Segment* segment : cluster.segments) {
    candidate.uses[segment->task].add(*segment);
  }
  std::erase_if(candidate.uses,
                [](const auto& use) { return use.second.total().ns < kShortestNs; });
  candidate.sites = clusters.own_sites(cluster);
  const bool varies = std::ranges::any_of(
      candidate.uses, [](const auto& use) { return use.second.slow_cost().has_value(); });
  if (varies || candidate.sites.empty()) {
    if (std::vector<uint32_t> kernel = Clusters::kernel_sites(cluster); !kernel.empty()) {
      candidate.sites = std::move(kernel);
      candidate.by_caller = true;
    }
  }
  return candidate;
}

// The tasks for which phases are worthwhile. Without phases, a task's one function charges every
// tick at its slowest rate.
std::set<uint32_t> tasks_that_gain(std::span<const Candidate> candidates) {
  struct Estimate {
    Stretch total;
    double slowest = 0;
  };
  std::map<uint32_t, Estimate> estimates;
  for (const Candidate& candidate : candidates) {
    for (const auto& [task, use] : candidate.uses) {
      const Stretch& total = use.total();
      Estimate& estimate = estimates[task];
      estimate.total.ticks += total.ticks;
      estimate.total.ns += total.ns;
      const auto slow_cost = candidate.by_caller ? use.slow_cost() : std::nullopt;
      estimate.slowest = std::max(estimate.slowest, slow_cost.value_or(cost_of(total)));
    }
  }
  std::set<uint32_t> tasks;
  for (const auto& [task, estimate] : estimates) {
    if (cost_of(estimate.total) <= (1 - kLeastGain) * estimate.slowest) {
      tasks.insert(task);
    }
  }
  return tasks;
}

// The functions that are on the stack in nearly all of the cluster's samples, except the outermost.
std::vector<std::string> functions_of(const Cluster& cluster, const Profile& profile) {
  std::map<uint32_t, int64_t> by_frame;
  for (const Segment* segment : cluster.segments) {
    for (const Sample& sample : segment->samples) {
      ++by_frame[sample.frame];
    }
  }
  // Only so many frames are looked at, so that deep recursion takes no quadratic time.
  constexpr int kDepth = 8;
  std::map<uint32_t, int64_t> by_function;
  for (const auto& [innermost, samples] : by_frame) {
    std::set<uint32_t> chain;
    uint32_t frame = innermost;
    for (int i = 0; i < kDepth && profile.frames[frame].caller != 0; ++i) {
      chain.insert(profile.frames[frame].function);
      frame = profile.frames[frame].caller;
    }
    for (const uint32_t function : chain) {
      by_function[function] += samples;
    }
  }
  std::vector<std::string> functions;
  for (const auto& [function, samples] : by_function) {
    if (function != 0 && samples >= cluster.samples * 9 / 10) {
      functions.push_back(profile.functions[function]);
    }
  }
  return functions;
}

}  // namespace

std::vector<FoundPhase> find_phases(const Profile& profile) {
  const std::vector<Segment> segments = find_segments(profile);
  const Clusters clusters(segments);
  std::vector<Candidate> candidates;
  candidates.reserve(clusters.all().size());
  for (const Cluster& cluster : clusters.all()) {
    candidates.push_back(make_candidate(cluster, clusters));
  }
  const std::set<uint32_t> gaining = tasks_that_gain(candidates);

  std::map<const Segment*, FoundPhase> by_first_segment;
  std::set<uint32_t> listed;
  const std::vector<std::string_view> names = profile.shown_names();
  for (size_t i = 0; i < candidates.size(); ++i) {
    const Cluster& cluster = clusters.all()[i];
    FoundPhase phase;
    phase.by_caller = candidates[i].by_caller;
    std::set<std::string> tasks;
    for (const auto& [task, use] : candidates[i].uses) {
      if (gaining.contains(task)) {
        tasks.emplace(names[task]);
      }
    }
    for (const uint32_t site : candidates[i].sites) {
      if (!tasks.empty() && listed.insert(site).second) {
        phase.lines.push_back(profile.sites[site]);
      }
    }
    if (phase.lines.empty()) {
      continue;
    }
    phase.tasks.assign(tasks.begin(), tasks.end());
    phase.total = cluster.total;
    if (phase.by_caller) {
      phase.functions = functions_of(cluster, profile);
    }
    by_first_segment[std::ranges::min(cluster.segments)] = std::move(phase);
  }

  std::vector<FoundPhase> phases;
  phases.reserve(by_first_segment.size());
  for (auto& [segment, phase] : by_first_segment) {
    phases.push_back(std::move(phase));
  }
  return phases;
}

}  // namespace drts::tool
