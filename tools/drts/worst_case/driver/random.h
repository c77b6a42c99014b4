#pragma once

#include <bit>
#include <cstddef>
#include <random>

namespace drts::worst_case {

class Random {
 public:
  explicit Random(uint32_t seed) : engine_(seed) {}

  size_t below(size_t limit) { return engine_() % limit; }
  bool one_in(size_t count) { return below(count) == 0; }

  // From 1 to `most`, with each order of magnitude about as likely as another.
  size_t skewed(size_t most) {
    return 1 + below(std::min(most, size_t{1} << below(std::bit_width(most) + 1)));
  }

  // In (0, 1].
  double fraction() { return static_cast<double>((engine_() >> 11) + 1) * 0x1p-53; }

 private:
  std::mt19937_64 engine_;
};

}  // namespace drts::worst_case
