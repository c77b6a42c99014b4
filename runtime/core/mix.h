#pragma once

#include <cstdint>

namespace drts::core {

// Folds a word into a hash. The constants are those of the SplitMix64 generator. The schedule hash
// and the seeded speeds are built on this, so a change here would change every stored hash.
constexpr uint64_t mix(uint64_t hash, uint64_t word) {
  uint64_t x = hash + word + 0x9e3779b97f4a7c15;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

}  // namespace drts::core
