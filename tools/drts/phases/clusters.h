// Gathers the segments that run the same code, wherever and however often they recur.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "phases/segments.h"

namespace drts::tool {

struct Cluster {
  struct Hits {
    int64_t samples = 0;
    int64_t repeats = 0;
  };

  std::vector<const Segment*> segments;
  Stretch total;
  int64_t samples = 0;
  std::map<uint32_t, Hits> sites;
};

// If the same code runs at rates that differ by this factor, the cause is taken to be different
// callers, and not noise.
inline constexpr double kDistinctRates = 1.6;

class Clusters {
 public:
  // The segments must outlive this.
  explicit Clusters(std::span<const Segment> segments);

  const std::vector<Cluster>& all() const { return clusters_; }

  // If the cluster is a kernel, which spends nearly all its time in a few lines, gives its repeated
  // sites, and otherwise none. Only a kernel is called seldom enough for each call to change the
  // phase.
  static std::vector<uint32_t> kernel_sites(const Cluster& cluster);

  // The hot sites that no other cluster runs, and which so can mark it. The hottest is first.
  std::vector<uint32_t> own_sites(const Cluster& cluster) const;

 private:
  // One cluster joins another if their rates are within `rate_ratio`, and more than the share
  // `familiar` of its samples is at the other's sites.
  struct MergeRule {
    double rate_ratio;
    double familiar;
    bool only_unmarked;
  };

  void add(const Segment& segment);
  bool merge_one(const MergeRule& rule);

  std::vector<Cluster> clusters_;
};

}  // namespace drts::tool
