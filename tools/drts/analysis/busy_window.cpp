#include "analysis/busy_window.h"

#include <algorithm>

#include "analysis/costs.h"

namespace drts::tool {
namespace {

// Covers the rounding of a sum of a few thousand doubles.
constexpr long double kEpsilon = 1e-12L;

int64_t periods_in(VirtualTime span, VirtualTime period) {
  return span.is_infinite() ? INT64_MAX : (span.value - 1) / period.value + 1;
}

VirtualTime demand(const Stream& stream, VirtualTime span) {
  span += stream.deferral;
  int64_t jobs = periods_in(span + stream.jitter, stream.period);
  if (stream.min_gap.value != 0) {
    jobs = std::min(jobs, periods_in(span, stream.min_gap));
  }
  return times(stream.cost, jobs);
}

VirtualTime earliest_release(const Stream& stream, int64_t job) {
  return std::max(times(stream.period, job) - stream.jitter, times(stream.min_gap, job));
}

// Replaces each ceil(x) with x + 1. Later jobs do no worse than the first, as each adds a period to
// the release and, short of overload, at most a period to the end.
VirtualTime rough_bound(const BusyWindow& window, long double share_left) {
  long double work = (window.blocking + window.own.cost).value;
  for (const Stream& other : window.others) {
    work += other.cost.value;
    work += other.utilization() * (other.jitter + other.deferral + window.margin).value;
  }
  return rounded_up(work / (share_left - kEpsilon)) + window.own.jitter;
}

}  // namespace

Response longest_response(const BusyWindow& window, int64_t& steps) {
  long double share_left = 1;
  for (const Stream& other : window.others) {
    if (other.deferral.is_infinite()) {
      return {VirtualTime::infinite()};
    }
    share_left -= other.utilization();
  }
  if (share_left <= kEpsilon ||
      (!window.one_job && window.own.utilization() > share_left + kEpsilon)) {
    return {VirtualTime::infinite()};
  }

  VirtualTime longest;
  VirtualTime end;
  for (int64_t job = 0;; ++job) {
    const VirtualTime own_work = window.blocking + times(window.own.cost, job + 1);
    for (VirtualTime next = end + window.own.cost; next != end;) {
      steps -= std::ssize(window.others) + 1;
      if (steps < 0 || next.is_infinite()) {
        return {rough_bound(window, share_left), true};
      }
      end = next;
      next = own_work;
      for (const Stream& other : window.others) {
        next += demand(other, end + window.margin);
      }
    }
    longest = std::max(longest, end - earliest_release(window.own, job));
    if (window.one_job || end <= earliest_release(window.own, job + 1)) {
      return {longest};
    }
  }
}

}  // namespace drts::tool
