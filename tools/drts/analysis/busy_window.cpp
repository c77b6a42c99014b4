#include "analysis/busy_window.h"

#include <algorithm>
#include <utility>

#include "analysis/costs.h"

namespace drts::tool {
namespace {

// Covers the rounding of a sum of a few thousand doubles.
constexpr long double kEpsilon = 1e-12L;

int64_t periods_in(VirtualTime span, VirtualTime period) {
  return span.is_infinite() ? INT64_MAX : (span.value - 1) / period.value + 1;
}

VirtualTime earliest_release(const Stream& stream, int64_t job) {
  return std::max(times(stream.period, job) - stream.jitter, times(stream.min_gap, job));
}

// A closed-form upper bound, which replaces each ceil(x) of the response-time equation with x + 1.
// It need only cover the first job: each later one is released a period later and, unless the CPU
// is overloaded, ends at most a period later.
VirtualTime rough_bound(const BusyWindow& window, long double share_left) {
  long double work = (window.blocking + window.own.cost).value;
  for (const Stream& other : window.others) {
    work += other.cost.value;
    work += other.utilization() * (other.jitter + other.deferral + window.margin).value;
  }
  return rounded_up(work / (share_left - kEpsilon)) + window.own.jitter;
}

// Fixed-point iteration: the least t from `start` on with work_in(t) == t. Infinite if `steps` runs
// out.
template <typename Work>
VirtualTime settle(VirtualTime start, const BusyWindow& window, int64_t& steps, Work work_in) {
  for (VirtualTime end = start;;) {
    steps -= std::ssize(window.others) + 1;
    if (steps < 0 || end.is_infinite()) {
      return VirtualTime::infinite();
    }
    if (const VirtualTime next = work_in(end); std::exchange(end, next) == next) {
      return end;
    }
  }
}

int64_t jobs_due_by(const Stream& stream, VirtualTime due) {
  return due < stream.deadline ? 0
                               : periods_in(due - stream.deadline + VirtualTime{1}, stream.period);
}

VirtualTime next_deadline(const Stream& stream, VirtualTime after) {
  return stream.deadline + times(stream.period, jobs_due_by(stream, after));
}

}  // namespace

VirtualTime demand(const Stream& stream, VirtualTime span) {
  span += stream.deferral;
  int64_t jobs = periods_in(span + stream.jitter, stream.period);
  if (stream.min_gap.value != 0) {
    jobs = std::min(jobs, periods_in(span, stream.min_gap));
  }
  return times(stream.cost, jobs);
}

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
    end = settle(end + window.own.cost, window, steps, [&](VirtualTime span) {
      VirtualTime work = window.blocking + times(window.own.cost, job + 1);
      for (const Stream& other : window.others) {
        work += demand(other, span + window.margin);
      }
      return work;
    });
    if (end.is_infinite()) {
      return {rough_bound(window, share_left), true};
    }
    longest = std::max(longest, end - earliest_release(window.own, job));
    if (window.one_job || end <= earliest_release(window.own, job + 1)) {
      return {longest};
    }
  }
}

// Response-time analysis for earliest deadline first. The worst case is in a busy period that
// starts with a release of every other task, for a job whose absolute deadline coincides with that
// of some job in the period. Only jobs that are due no later can delay it.
VirtualTime longest_response_by_deadline(const BusyWindow& window, int64_t& steps) {
  const Stream& own = window.own;
  const auto others_work = [&](VirtualTime span, VirtualTime due) {
    VirtualTime work = window.blocking;
    for (const Stream& other : window.others) {
      work +=
          std::min(demand(other, span + window.margin), times(other.cost, jobs_due_by(other, due)));
    }
    return work;
  };
  const VirtualTime busy = settle(own.cost, window, steps, [&](VirtualTime span) {
    return others_work(span, VirtualTime::infinite()) + demand(own, span + window.margin);
  });
  if (busy.is_infinite()) {
    return busy;
  }

  VirtualTime longest;
  VirtualTime end = own.cost;
  for (VirtualTime due = own.deadline; due - own.deadline < busy;) {
    end = settle(end, window, steps, [&](VirtualTime span) {
      return others_work(span, due) + times(own.cost, jobs_due_by(own, due));
    });
    if (end.is_infinite()) {
      return end;
    }
    longest = std::max(longest, end - (due - own.deadline));
    VirtualTime next = next_deadline(own, due);
    for (const Stream& other : window.others) {
      next = std::min(next, next_deadline(other, due));
    }
    due = next;
  }
  return longest;
}

}  // namespace drts::tool
