// A stall is an interval that a single call or page fault took up, as in freeing a large block. It
// says nothing of the rate of counted code, and would bring a down to nearly nothing.
#pragma once

#include <vector>

#include "profile/profile.h"

namespace drts::tool {

enum class IntervalKind : uint8_t {
  kCounted,
  kStall,
  // No function is fitted to it. It does not describe counted code, or it is not the steady state,
  // and every other slice would otherwise pay for it.
  kLeftOut,
  // The first job of a task that has a loop, which gets a function of its own if it needs one.
  kStartUp,
};

std::vector<IntervalKind> classify_intervals(const Profile& profile);

// For each interval, whether it is none of start-up, warm-up and shutdown.
std::vector<bool> find_steady_intervals(const Profile& profile);

// For each interval, whether it is long and has its time in one piece, with no poll in it.
std::vector<bool> find_unbroken_intervals(const Profile& profile);

}  // namespace drts::tool
