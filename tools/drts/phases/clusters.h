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

// The same code at rates this far apart is taken to have several callers, and not to be disturbed.
inline constexpr double kDistinctRates = 1.6;

class Clusters {
 public:
  // The segments must outlive this.
  explicit Clusters(std::span<const Segment> segments);

  const std::vector<Cluster>& all() const { return clusters_; }

  // If nearly all of its time is spent in a few lines, every line that is met again and again.
  // Otherwise none. Only such a kernel can be called so seldom that each call may change the phase.
  static std::vector<uint32_t> kernel_sites(const Cluster& cluster);

  // The hot sites that no other cluster runs, and which so can mark it. The hottest is first.
  std::vector<uint32_t> own_sites(const Cluster& cluster) const;

 private:
  // One cluster joins another that is within this ratio of its rate, and has the sites of more than
  // this share of its samples.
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
