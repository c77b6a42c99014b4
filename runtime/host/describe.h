// Tasks, places and weights as messages name them.
#pragma once

#include "drts/format/number.h"
#include "host/thread.h"

namespace drts::host {

// " at control.c:41", or nothing if the place is not known.
inline Text<255> at_site(const abi::Site* site) {
  Text<255> text;
  if (site != nullptr && site->line() != 0) {
    text.format(" at %.*s:%" PRIu32, DRTS_TEXT(base_name(site->file())), site->line());
  }
  return text;
}

// "control (priority 80)".
inline Text<127> describe_task(const Thread& thread) {
  Text<127> text(thread.name.view());
  if (thread.is_background()) {
    text.append(" (background)");
  } else if (thread.has_reservation()) {
    text.append(" (SCHED_DEADLINE)");
  } else if (thread.policy.kind != core::Policy::Kind::kOrdinary) {
    text.format(" (priority %d)", thread.policy.priority);
  } else if (thread.is_periodic()) {
    text.format(" (period %s)", format_ms(thread.period).c_str());
  }
  return text;
}

// The first "key=value" of `weights` that `others` does not have at the same place.
inline std::string_view first_difference(std::string_view weights, std::string_view others) {
  const auto at = static_cast<size_t>(std::ranges::mismatch(weights, others).in1 - weights.begin());
  const size_t begin = slice(weights, 0, at).rfind(' ') + 1;
  return slice(weights, begin, weights.find(' ', begin));
}

inline const char* policy_name(const Thread& thread) {
  if (thread.is_background()) {
    return "background";
  }
  switch (thread.policy.kind) {
    case core::Policy::Kind::kDeadline:
      return "deadline";
    case core::Policy::Kind::kFifo:
      return "fifo";
    case core::Policy::Kind::kRoundRobin:
      return "rr";
    default:
      return thread.is_periodic() ? "rate-monotonic" : "ordinary";
  }
}

}  // namespace drts::host
