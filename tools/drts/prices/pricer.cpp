#include "prices/pricer.h"

#include <cmath>

#include "prices/envelope.h"
#include "prices/mean_times.h"
#include "support/json.h"
#include "support/strings.h"
#include "wcei/measured.h"

namespace drts::tool {
namespace {

constexpr double kTicksPerNs = abi::kPricedTicksPerNs;

// These keep the file short, and within the limits of its reader.
constexpr double kLeastEffectNs = 200;
constexpr size_t kMostPlaces = 6000;
constexpr size_t kMostBytes = 900'000;
constexpr size_t kBytesOfKeys = 120;

int64_t rounded(double value, int64_t most) {
  return std::llround(std::clamp(value, 0.0, static_cast<double>(most)));
}

// A vectorized loop costs a tick or two for each weight, so what a whole factor leaves over is
// charged by the iteration.
Price price_of(const Item& item, double factor_ns, double each_ns) {
  const auto most_each =
      static_cast<double>(item.place.key.is_call() ? Price::kMaxEach : Price::kMaxEachOfCode);
  const double work = item.work / std::max(item.count, 1.0);
  const double ticks = (factor_ns * work + each_ns) * kTicksPerNs;
  const double least_factor = work > 0 ? std::ceil((ticks - most_each) / work) : 0;
  const double factor = item.count > 0 ? std::max(std::floor(factor_ns * kTicksPerNs), least_factor)
                                       : std::ceil(factor_ns * kTicksPerNs);
  return {rounded(factor, Price::kMaxFactor),
          std::max<int64_t>(rounded(ticks - factor * work, static_cast<int64_t>(most_each)), 1)};
}

// The factor for code that no profile ran. Such code runs seldom, and so from cold caches, so it is
// never cheaper than the mean of the hot code. Places that ran little are left out of that mean,
// since their times are mostly those of a first run.
int64_t default_factor(const Samples& samples, const std::vector<double>& times) {
  constexpr double kMuchWork = 1e6;
  constexpr int64_t kMostFactor = 200;
  double ns = 0;
  double work = 1;
  for (size_t i = 0; i < times.size(); ++i) {
    if (const Item& item = samples.items[i]; !item.place.key.is_call() && item.work >= kMuchWork) {
      ns += times[i] * item.units();
      work += item.is_factor ? item.work : 0;
    }
  }
  return std::max(Prices().default_factor, rounded(ns / work * kTicksPerNs, kMostFactor));
}

bool can_be_written(const PlaceKey& key) {
  const std::string names = key.file + " " + key.function + " " + key.at;
  return is_utf8(names) && names.size() < 1024 && !key.file.empty() && !key.function.empty();
}

void add_places(const Samples& samples, const std::vector<double>& times, Prices& prices) {
  std::multimap<double, size_t, std::greater<>> by_effect;
  for (size_t i = 0; i < times.size(); i += 2) {
    const Item& item = samples.items[i];
    const double by_default = item.work * static_cast<double>(prices.default_factor) / kTicksPerNs;
    // A place that takes much time is listed even if the default fits it, so that the compiler can
    // warn when its source changes.
    const double effect = std::max(times[i] * item.work + times[i + 1] * item.count, by_default);
    if (effect >= kLeastEffectNs && can_be_written(item.place.key)) {
      by_effect.emplace(effect, i);
    }
  }
  size_t bytes = 0;
  for (const auto& [effect, i] : by_effect) {
    const Item& item = samples.items[i];
    const PlaceKey& key = item.place.key;
    bytes += key.file.size() + key.function.size() + key.at.size() + kBytesOfKeys;
    if (bytes > kMostBytes || prices.places.size() == kMostPlaces) {
      return;
    }
    prices.places[key] = {price_of(item, times[i], times[i + 1]), item.place.size, item.place.line};
  }
}

// Each call site gets its longest time, since a call that outlasts its ticks delays a release.
void add_asides(const Profile& profile, Prices& prices,
                std::map<std::string, std::vector<double>>& part_times) {
  std::vector<int64_t> so_far(profile.calls.size());
  std::vector<int64_t> longest(profile.calls.size());
  for (const auto& [call, part, ns] : profile.asides) {
    so_far[call] = std::min((part != 0 ? so_far[call] : 0) + ns, profile::kMaxTotal);
    longest[call] = std::max(longest[call], so_far[call]);
    std::vector<double>& times = part_times[profile.calls[call].function];
    times.resize(std::max<size_t>(times.size(), part + 1));
    times[part] += static_cast<double>(ns);
  }
  for (size_t call = 0; call < longest.size(); ++call) {
    const Profile::Site& site = profile.sites[profile.calls[call].site];
    const int64_t ticks = rounded(
        static_cast<double>(longest[call]) * kAsideAllowance * kTicksPerNs, Price::kMaxEach);
    for (size_t i = 0; ticks != 0 && i < profile.places.size(); ++i) {
      const Profile::Place& place = profile.places[i];
      if (place.line == site.line && aside_name(place.key) == profile.calls[call].function &&
          base_name(place.key.file) == base_name(site.file)) {
        Prices::Entry& entry =
            prices.places.try_emplace(place.key, Prices::Entry{{}, place.size, place.line})
                .first->second;
        entry.price.each = std::max(entry.price.each, ticks);
      }
    }
  }
}

std::vector<uint16_t> shares_of(const std::vector<double>& times) {
  const double total = std::reduce(times.begin(), times.end(), 1.0);
  std::vector<uint16_t> shares(times.size());
  std::ranges::transform(times, shares.begin(), [&](double ns) {
    return static_cast<uint16_t>(ns / total * abi::Aside::kWhole);
  });
  *std::ranges::max_element(shares) +=
      abi::Aside::kWhole - std::reduce(shares.begin(), shares.end());
  while (shares.back() == 0) {
    shares.pop_back();
  }
  return shares;
}

// For each task's name, the most ticks from one wait to the next in its loop.
std::map<std::string, double> longest_runs(const Profile& profile) {
  std::vector<double> so_far(profile.tasks.size());
  std::map<std::string, double> longest;
  for (const Profile::Interval& interval : profile.intervals) {
    double& ticks = so_far[interval.task];
    ticks = (interval.has(profile::kAfterWait) ? 0 : ticks) + static_cast<double>(interval.ticks);
    if (!interval.has(profile::kOutsideLoop)) {
      double& most = longest[profile.tasks[interval.task].name];
      most = std::max(most, ticks);
    }
  }
  return longest;
}

}  // namespace

Prices fit_prices(std::span<const Profile> profiles, int64_t unit_ns,
                  const std::string& solver_path) {
  const Samples samples(profiles);
  std::vector<double> times = mean_times(samples);
  raise_to_windows(samples, unit_ns, times, solver_path);
  Prices prices;
  prices.counter = profiles.front().counters.at(0).counter;
  prices.default_factor = default_factor(samples, times);
  add_places(samples, times, prices);
  std::map<std::string, std::vector<double>> part_times;
  for (const Profile& profile : profiles) {
    add_asides(profile, prices, part_times);
  }
  for (const auto& [name, parts] : part_times) {
    prices.aside[name] = shares_of(parts);
  }
  return prices;
}

Profile repriced(Profile profile, const Prices& prices) {
  std::map<std::string, double> before = longest_runs(profile);
  std::vector<Price> of_place;
  for (const Profile::Place& place : profile.places) {
    const auto entry = prices.places.find(place.key);
    of_place.push_back(entry != prices.places.end() ? entry->second.price
                                                    : Price{prices.default_factor, 1});
  }
  const double most =
      static_cast<double>(profile::kMaxTotal) / static_cast<double>(profile.intervals.size());
  for (Profile::Interval& interval : profile.intervals) {
    auto ticks = static_cast<double>(fixed_ticks(profile, interval));
    for (const Profile::Tally& tally : interval.tallies) {
      ticks += static_cast<double>(of_place[tally.place].factor) * tally.work +
               static_cast<double>(of_place[tally.place].each) * tally.count;
    }
    interval.ticks = static_cast<int64_t>(std::min(ticks, most));
    interval.marks |= interval.has(profile::kAside) ? profile::kUncounted : 0;
    interval.tallies.clear();
  }
  std::map<std::string, double> after = longest_runs(profile);
  for (Profile::Loop& loop : profile.loops) {
    for (Profile::Loop::Phase& phase : loop.phases) {
      const double scale = after[loop.name] / std::max(before[loop.name], 1.0);
      phase.ticks = rounded(scale * static_cast<double>(phase.ticks), profile::kMaxTotal >> 8);
    }
  }
  return profile;
}

std::string prices_text(const Prices& prices) {
  Json json{{"version", Prices::kVersion}};
  if (prices.counter) {
    json["counter"] = abi::kCounterNames[static_cast<size_t>(*prices.counter)];
  }
  json["default"] = prices.default_factor;
  if (prices.tallies) {
    json["tally"] = 1;
  }
  json["aside"] = prices.aside;
  Json& places = json["places"] = Json::array();
  for (const auto& [key, entry] : prices.places) {
    Json& place = places.emplace_back(Json{{"file", key.file}, {"function", key.function}});
    if (!key.at.empty()) {
      place["at"] = key.at;
    }
    place.update({{"line", entry.line},
                  {"size", entry.size},
                  {"factor", entry.price.factor},
                  {"each", entry.price.each}});
  }
  return json_text(json, {"aside", "places"});
}

}  // namespace drts::tool
