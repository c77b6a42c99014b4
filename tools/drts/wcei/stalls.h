// A stall is an interval that a single call or page fault took up, as in freeing a large block. It
// says nothing of the rate of counted code, and would bring a down to nearly nothing.
#pragma once

#include <vector>

#include "profile/profile.h"

namespace drts::tool {

enum class IntervalKind : uint8_t {
  kCounted,
  kStall,
  // No function is fitted to it. It does not describe counted code, or it is a stall while the
  // program is set up or torn down, which every other slice would otherwise pay for.
  kLeftOut,
};

std::vector<IntervalKind> classify_intervals(const Profile& profile);

}  // namespace drts::tool
