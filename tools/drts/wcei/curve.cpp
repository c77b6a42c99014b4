#include "wcei/curve.h"

#include <algorithm>
#include <limits>

namespace drts::tool {
namespace {

// Reads a curve at times that never decrease.
class Cursor {
 public:
  explicit Cursor(std::span<const Stretch> curve) : curve_(curve) {}

  void move_to(int64_t ns) {
    now_ = ns;
    while (index_ + 1 < curve_.size() && ns_to_corner() <= 0) {
      passed_.ticks += curve_[index_].ticks;
      passed_.ns += curve_[index_++].ns;
    }
  }

  size_t index() const { return index_; }
  int64_t ns_to_corner() const { return passed_.ns + curve_[index_].ns - now_; }

  // The whole stretches are subtracted as integers, so a long curve loses no precision.
  double ticks_since(const Cursor& other) const {
    return static_cast<double>(passed_.ticks - other.passed_.ticks) + part() - other.part();
  }

 private:
  double part() const {
    return static_cast<double>(curve_[index_].ticks) * static_cast<double>(now_ - passed_.ns) /
           static_cast<double>(curve_[index_].ns);
  }

  std::span<const Stretch> curve_;
  size_t index_ = 0;
  Stretch passed_;
  int64_t now_ = 0;
};

}  // namespace

// The ticks in a sliding window change linearly until one of its ends turns a corner of the curve.
// So the extremes are at those places.
WindowRates window_rates(std::span<const Stretch> curve, int64_t unit_ns) {
  const int64_t length = total_of(curve).ns;
  const int64_t width = std::min(unit_ns, length);
  Cursor begin(curve);
  Cursor middle(curve);
  Cursor end(curve);
  WindowRates rates{.lowest = std::numeric_limits<double>::infinity()};
  for (int64_t start = 0;; start += std::min(begin.ns_to_corner(), end.ns_to_corner())) {
    begin.move_to(start);
    end.move_to(start + width);
    const double rate = std::max(end.ticks_since(begin), 0.0) / static_cast<double>(width);
    if (rate < rates.lowest) {
      middle.move_to(start + width / 2);
      rates.lowest = rate;
      rates.slowest_stretch = middle.index();
    }
    rates.best = std::max(rates.best, rate);
    if (start + width == length) {
      return rates;
    }
  }
}

double largest_shortfall(std::span<const Stretch> curve, double rate) {
  double largest = 0;
  double up_to_here = 0;
  for (const Stretch& stretch : curve) {
    up_to_here += rate * static_cast<double>(stretch.ns) - static_cast<double>(stretch.ticks);
    up_to_here = std::max(up_to_here, 0.0);
    largest = std::max(largest, up_to_here);
  }
  return largest;
}

Stretch total_of(std::span<const Stretch> curve) {
  Stretch total;
  for (const Stretch& stretch : curve) {
    total.ticks += stretch.ticks;
    total.ns += stretch.ns;
  }
  return total;
}

}  // namespace drts::tool
