// Random choices that are the same with every C++ library, so that shards on other machines agree.
#pragma once

#include <cstdint>

namespace drts::tool::explore {

// The finalizer of SplitMix64.
constexpr uint64_t mix(uint64_t hash, uint64_t word) {
  uint64_t x = hash * 0x2545f4914f6cdd1d + word + 0x9e3779b97f4a7c15;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

class Random {
 public:
  explicit Random(uint64_t seed) : seed_(mix(0, seed)) {}

  uint64_t below(uint64_t bound) { return mix(seed_, ++drawn_) % bound; }
  bool one_in(uint64_t bound) { return below(bound) == 0; }
  int64_t between(int64_t least, int64_t most) {
    return least + static_cast<int64_t>(below(static_cast<uint64_t>(most - least) + 1));
  }
  template <typename Items>
  auto& pick(Items& items) {
    return items[below(items.size())];
  }

 private:
  uint64_t seed_;
  uint64_t drawn_ = 0;
};

}  // namespace drts::tool::explore
