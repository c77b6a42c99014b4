// This is a regression with coefficients that cannot be negative, solved by
// expectation-maximization: each round shares every interval's time in proportion to the last
// round's estimates. Places that always run together keep the proportions that they start with,
// where least squares or a linear program would give one of them all the time, and so fail on the
// next input.
//
// A library call starts from the time that it was seen to take, and is followed by that time and
// not by its count. So a call that blocks, or whose length varies, leaves its neighbours alone.
#include "prices/mean_times.h"

#include <algorithm>
#include <cmath>

namespace drts::tool {
namespace {

// Further rounds would mostly fit the noise. A long profile gets fewer.
constexpr size_t kMostRounds = 400;
constexpr size_t kLeastRounds = 40;
constexpr size_t kTermsInAllRounds = 400'000'000;

// How much of a library call's time is the reading of the clock around it.
constexpr double kClockNs = 30;

constexpr double kManyTimes = 100;
constexpr double kSlowestRareNs = 5;
// The run that counts does not sleep, so its calls find warm caches.
constexpr double kMostOfTimeSeen = 4;

class Estimator {
 public:
  explicit Estimator(const Samples& samples)
      : samples_(samples),
        amounts_(samples.terms.size()),
        counts_(samples.terms.size()),
        totals_(samples.items.size()),
        rates_(samples.items.size()) {
    for (const Sample& sample : samples.all) {
      for (size_t i = sample.first_term; i < sample.first_term + sample.terms; ++i) {
        const Sample::Term& term = samples.terms[i];
        const Item& item = samples.items[term.item];
        amounts_[i] = is_timed(item) ? term.library_ns : term.units;
        counts_[i] = sample.is_steady || !item.is_steady ? amounts_[i] : 0;
        totals_[term.item] += counts_[i];
      }
    }
    guess();
    set_limits();
  }

  void improve() {
    std::vector<double> shares(rates_.size());
    for (const Sample& sample : samples_.all) {
      const size_t end = sample.first_term + sample.terms;
      double expected = sample.fixed_ns + 1;
      for (size_t i = sample.first_term; i < end; ++i) {
        expected += amounts_[i] * rates_[samples_.terms[i].item];
      }
      const double ratio = sample.ns / expected;
      for (size_t i = sample.first_term; i < end; ++i) {
        shares[samples_.terms[i].item] += counts_[i] * ratio;
      }
    }
    for (size_t i = 0; i < rates_.size(); ++i) {
      rates_[i] = std::min(rates_[i] * (totals_[i] > 0 ? shares[i] / totals_[i] : 1), limits_[i]);
    }
  }

  std::vector<double> times_per_unit() const {
    std::vector<double> units(rates_.size());
    for (const Sample& sample : samples_.all) {
      for (const Sample::Term& term : samples_.terms_of(sample)) {
        units[term.item] +=
            sample.is_steady || !samples_.items[term.item].is_steady ? term.units : 0;
      }
    }
    std::vector<double> times(rates_.size());
    for (size_t i = 0; i < times.size(); ++i) {
      times[i] = rates_[i] * totals_[i] / std::max(units[i], 1.0);
    }
    return times;
  }

 private:
  static bool is_timed(const Item& item) { return item.library_ns > 0; }

  // A place that ran a few times would get all the page faults and cache misses around it, and be
  // far too dear on an input that runs it often. Only what runs once, as the program starts, may
  // take whatever it must: the loader's time has no other place.
  void set_limits() {
    for (const Item& item : samples_.items) {
      const bool is_rare =
          item.count < kManyTimes && (is_timed(item) || item.work < kManyTimes * kManyTimes);
      const double limit = is_timed(item) ? kMostOfTimeSeen : weight_of(item) * kSlowestRareNs;
      limits_.push_back(is_rare ? limit : INFINITY);
    }
    for (const Sample::Term& term : samples_.all.empty()
                                        ? std::span<const Sample::Term>()
                                        : samples_.terms_of(samples_.all.front())) {
      limits_[term.item] = samples_.items[term.item].count == 1 ? INFINITY : limits_[term.item];
    }
  }

  // An iteration or an entry is likely to mispredict a branch.
  static double weight_of(const Item& item) { return item.is_factor ? 1 : 2; }

  // Counted code starts at one rate, which accounts for the time that the calls leave.
  void guess() {
    double ns = 0;
    for (const Sample& sample : samples_.all) {
      ns += sample.ns;
    }
    double left = ns;
    double work = 1;
    for (size_t i = 0; i < rates_.size(); ++i) {
      if (const Item& item = samples_.items[i]; is_timed(item)) {
        rates_[i] = std::max(1 - kClockNs * item.count / item.library_ns, 0.05);
        left -= rates_[i] * item.library_ns;
      } else if (item.is_used()) {
        work += item.units() * weight_of(item);
      }
    }
    for (size_t i = 0; i < rates_.size(); ++i) {
      const Item& item = samples_.items[i];
      rates_[i] = is_timed(item) ? rates_[i] : weight_of(item) * std::max(left, ns / 20) / work;
    }
  }

  const Samples& samples_;
  // For each term: what the item's rate multiplies, and the same if the sample bears on that rate.
  std::vector<float> amounts_;
  std::vector<float> counts_;
  std::vector<double> totals_;
  std::vector<double> rates_;
  std::vector<double> limits_;
};

}  // namespace

std::vector<double> mean_times(const Samples& samples) {
  Estimator estimator(samples);
  const size_t rounds =
      std::clamp(kTermsInAllRounds / (samples.terms.size() + 1), kLeastRounds, kMostRounds);
  for (size_t round = 0; round < rounds; ++round) {
    estimator.improve();
  }
  return estimator.times_per_unit();
}

}  // namespace drts::tool
