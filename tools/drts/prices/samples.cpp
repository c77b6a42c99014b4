#include "prices/samples.h"

#include "drts/abi/prices.h"
#include "wcei/stalls.h"

namespace drts::tool {

// A first guess at what a wake-up takes. It is charged to the call that waited, or else the few
// ticks after that call would seem very slow.
constexpr double kWakeUpNs = 2000;

int64_t fixed_ticks(const Profile& profile, const Profile::Interval& interval) {
  auto ticks = static_cast<double>(interval.ticks);
  for (const Profile::Tally& tally : interval.tallies) {
    const Price price = profile.places[tally.place].price;
    ticks -= static_cast<double>(price.factor) * tally.work +
             static_cast<double>(price.each) * tally.count;
  }
  return static_cast<int64_t>(std::max(ticks, 0.0));
}

Samples::Samples(std::span<const Profile> profiles) {
  uint32_t curves = 0;
  for (const Profile& profile : profiles) {
    add(profile, curves);
    curves += static_cast<uint32_t>(profile.tasks.size());
  }
  std::vector<double> steady_units(items.size());
  for (const Sample& sample : all) {
    for (const Sample::Term& term : terms_of(sample)) {
      steady_units[term.item] += sample.is_steady ? term.units : 0;
    }
  }
  for (size_t i = 0; i < items.size(); ++i) {
    items[i].is_steady = 4 * steady_units[i] >= items[i].units();
  }
}

void Samples::add(const Profile& profile, uint32_t first_curve) {
  std::vector<uint32_t> item_of;
  for (const Profile::Place& place : profile.places) {
    const auto [entry, is_new] = indices_.try_emplace(place.key, items.size());
    if (is_new) {
      items.push_back({place, true});
      items.push_back({place, false});
    }
    item_of.push_back(entry->second);
  }
  const std::vector<bool> is_steady = find_steady_intervals(profile);
  for (size_t i = 0; i < profile.intervals.size(); ++i) {
    const Profile::Interval& interval = profile.intervals[i];
    if (interval.has(profile::kAside)) {
      continue;
    }
    all.push_back(
        {.first_term = terms.size(),
         .terms = interval.tallies.size(),
         .ns = static_cast<double>(median_of_runs(profile.times_of(i))),
         .fixed_ns = static_cast<double>(fixed_ticks(profile, interval)) / abi::kPricedTicksPerNs,
         .curve = first_curve + interval.task,
         .is_steady = is_steady[i]});
    for (const Profile::Tally& tally : interval.tallies) {
      // The run that tallies does not wait, and so does not see what a wake-up costs.
      const bool wakes =
          interval.has(profile::kAfterWait) && tally.library_ns != 0 && tally.count == 0;
      const double library_ns = tally.library_ns + (wakes ? kWakeUpNs : 0);
      for (const uint32_t index : {item_of[tally.place], item_of[tally.place] + 1}) {
        Item& item = items[index];
        item.work += tally.work;
        item.count += tally.count;
        if (item.is_used()) {
          item.library_ns += library_ns;
          terms.push_back({index, static_cast<float>(item.is_factor ? tally.work : tally.count),
                           static_cast<float>(library_ns)});
        }
      }
    }
    all.back().terms = terms.size() - all.back().first_term;
  }
}

}  // namespace drts::tool
