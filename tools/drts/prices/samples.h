// The measurements that prices are fitted to: for each interval, its time and what it ran.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "profile/profile.h"

namespace drts::tool {

// A term of a place's price, with its tallies over all the profiles. Each place has two in a row:
// its factor, whose units are work, and its `each`, whose units are the count.
struct Item {
  Profile::Place place;  // As in the first profile that has it.
  bool is_factor = false;
  double work = 0;
  double count = 0;
  double library_ns = 0;
  bool is_steady = false;  // It runs in the steady state, so start-up says nothing of its price.

  // A call has only one of the two.
  bool is_used() const { return !place.key.is_call() || is_factor == place.is_sized; }
  double units() const { return is_factor ? work : count; }
};

struct Sample {
  struct Term {
    uint32_t item = 0;
    float units = 0;
    float library_ns = 0;
  };

  size_t first_term = 0;
  size_t terms = 0;
  double ns = 0;
  double fixed_ns = 0;  // What the ticks that no price changes stand for.
  uint32_t curve = 0;   // The same for one thread of one profile.
  bool is_steady = false;
};

struct Samples {
  explicit Samples(std::span<const Profile> profiles);

  std::span<const Sample::Term> terms_of(const Sample& sample) const {
    return std::span(terms).subspan(sample.first_term, sample.terms);
  }

  std::vector<Item> items;
  std::vector<Sample> all;
  std::vector<Sample::Term> terms;

 private:
  void add(const Profile& profile, uint32_t first_curve);

  std::map<PlaceKey, uint32_t> indices_;
};

// The interval's ticks that are not those of a place, such as the 32 of each modelled call.
int64_t fixed_ticks(const Profile& profile, const Profile::Interval& interval);

}  // namespace drts::tool
