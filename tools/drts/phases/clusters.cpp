#include "phases/clusters.h"

#include <algorithm>
#include <cmath>

namespace drts::tool {
namespace {

constexpr size_t kMostClusters = 64;
constexpr size_t kMostSites = 16;

// A segment joins a cluster if this share of its samples is at sites that the cluster has too.
constexpr double kFamiliar = 0.7;

// A hot site has this many samples and this share of its cluster's.
constexpr int64_t kLeastSamples = 3;
constexpr double kLeastShare = 0.01;

// A cluster is a kernel if this share of its samples is at kKernelSites sites or fewer, and it has
// at least kKernelSamples samples.
constexpr double kKernelShare = 0.97;
constexpr size_t kKernelSites = 4;
constexpr int64_t kKernelSamples = 100;

// A site can still mark a cluster if it has less than this share of another cluster's samples. The
// share must be small, since the phase changes each time that the other runs the site.
constexpr double kStrayShare = 0.002;
constexpr double kBlurShare = 0.05;

// With fewer samples, a site's share says too little.
constexpr int64_t kEdgeSamples = 8;

double share(int64_t part, int64_t whole) {
  return static_cast<double>(part) / static_cast<double>(whole);
}

int64_t samples_at(const Cluster& cluster, uint32_t site) {
  const auto found = cluster.sites.find(site);
  return found != cluster.sites.end() ? found->second.samples : 0;
}

// The share of `part`'s samples that are at sites which `whole` has too. A site that is far rarer
// in `whole` is ignored: it is probably the tail of the preceding code, and must not pull that code
// into the cluster.
double familiar_share(const Cluster& part, const Cluster& whole) {
  int64_t familiar = 0;
  for (const auto& [site, hits] : part.sites) {
    const int64_t there = samples_at(whole, site);
    const bool is_edge =
        hits.samples >= kEdgeSamples &&
        share(there, whole.samples) < kBlurShare * share(hits.samples, part.samples);
    familiar += there != 0 && !is_edge ? hits.samples : 0;
  }
  return share(familiar, part.samples);
}

void merge(Cluster& whole, const Cluster& part) {
  whole.segments.insert(whole.segments.end(), part.segments.begin(), part.segments.end());
  whole.total.ticks += part.total.ticks;
  whole.total.ns += part.total.ns;
  whole.samples += part.samples;
  for (const auto& [site, hits] : part.sites) {
    whole.sites[site].samples += hits.samples;
    whole.sites[site].repeats += hits.repeats;
  }
}

// The sites that are sampled repeatedly within one slice, the hottest first. A line that is met
// once in each job, as after a long library call, is in no hot loop.
std::vector<uint32_t> repeated_sites(const Cluster& cluster) {
  std::vector<uint32_t> sites;
  for (const auto& [site, hits] : cluster.sites) {
    if (hits.repeats != 0) {
      sites.push_back(site);
    }
  }
  std::ranges::sort(sites, {},
                    [&](uint32_t site) { return std::pair(-samples_at(cluster, site), site); });
  sites.resize(std::min(sites.size(), kMostSites));
  return sites;
}

double rate_ratio(const Cluster& a, const Cluster& b) {
  return std::exp(std::abs(std::log(cost_of(a.total) / cost_of(b.total))));
}

}  // namespace

Clusters::Clusters(std::span<const Segment> segments) {
  // The longest go first, as they show the most of their code.
  std::map<size_t, std::vector<const Segment*>, std::greater<>> by_length;
  for (const Segment& segment : segments) {
    if (!segment.samples.empty()) {
      by_length[segment.samples.size()].push_back(&segment);
    }
  }
  for (const auto& [length, list] : by_length) {
    for (const Segment* segment : list) {
      add(*segment);
    }
  }

  // First merge clusters with the same code and rate. Then merge each cluster that no site can mark
  // into one that shares some of its code at a similar rate, or failing that, most of its code at
  // any rate.
  while (merge_one({.rate_ratio = 1.15, .familiar = 0.5, .only_unmarked = false}) ||
         merge_one({.rate_ratio = kDistinctRates, .familiar = 0, .only_unmarked = true}) ||
         merge_one({.rate_ratio = INFINITY, .familiar = kFamiliar, .only_unmarked = true})) {
  }
}

void Clusters::add(const Segment& segment) {
  Cluster single{{&segment}, segment.total, static_cast<int64_t>(segment.samples.size()), {}};
  for (const Sample& sample : segment.samples) {
    ++single.sites[sample.site].samples;
    single.sites[sample.site].repeats += sample.is_repeat ? 1 : 0;
  }

  // A short segment may show little but a helper that several clusters use, so its rate must fit
  // too.
  const auto misfit = [&](const Cluster& cluster) {
    const double ratio = rate_ratio(single, cluster);
    return std::pair(ratio >= kDistinctRates || familiar_share(single, cluster) < kFamiliar, ratio);
  };
  const auto best = std::ranges::min_element(clusters_, {}, misfit);
  if (best != clusters_.end() && (!misfit(*best).first || clusters_.size() == kMostClusters)) {
    merge(*best, single);
  } else {
    clusters_.push_back(std::move(single));
  }
}

bool Clusters::merge_one(const MergeRule& rule) {
  for (auto part = clusters_.end(); part != clusters_.begin();) {
    --part;
    Cluster* best = nullptr;
    double most = rule.familiar;
    for (Cluster& other : clusters_) {
      if (&other != &*part && rate_ratio(other, *part) < rule.rate_ratio) {
        if (const double familiar = familiar_share(*part, other); familiar > most) {
          most = familiar;
          best = &other;
        }
      }
    }
    if (best != nullptr && (!rule.only_unmarked || own_sites(*part).empty())) {
      merge(*best, *part);
      clusters_.erase(part);
      return true;
    }
  }
  return false;
}

std::vector<uint32_t> Clusters::kernel_sites(const Cluster& cluster) {
  std::vector<uint32_t> sites = repeated_sites(cluster);
  int64_t in_kernel = 0;
  for (size_t i = 0; i < std::min(sites.size(), kKernelSites); ++i) {
    in_kernel += samples_at(cluster, sites[i]);
  }
  if (cluster.samples < kKernelSamples || share(in_kernel, cluster.samples) < kKernelShare) {
    sites.clear();
  }
  return sites;
}

std::vector<uint32_t> Clusters::own_sites(const Cluster& cluster) const {
  std::vector<uint32_t> sites = repeated_sites(cluster);
  std::erase_if(sites, [&](uint32_t site) {
    const int64_t samples = samples_at(cluster, site);
    if (samples < kLeastSamples || share(samples, cluster.samples) < kLeastShare) {
      return true;
    }
    return std::ranges::any_of(clusters_, [&](const Cluster& other) {
      // Ignore a far smaller cluster, which may consist only of samples from the boundaries of this
      // one's segments.
      const int64_t strays = samples_at(other, site);
      const bool is_blur =
          other.samples <= kLeastSamples || (share(other.samples, cluster.samples) < kBlurShare &&
                                             share(strays, samples) < kBlurShare);
      return &other != &cluster && !is_blur && share(strays, other.samples) >= kStrayShare;
    });
  });
  return sites;
}

}  // namespace drts::tool
