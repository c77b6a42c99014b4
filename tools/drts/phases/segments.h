// Cuts each task's run where its rate or its code changes.
#pragma once

#include <vector>

#include "profile/profile.h"
#include "wcei/curve.h"

namespace drts::tool {

// Where a task was when an interval ended.
struct Sample {
  uint32_t site = 0;
  uint32_t frame = 0;
  bool is_repeat = false;  // The site was seen before, in the same segment and slice.
};

// Part of one task's run, at a steady rate.
struct Segment {
  uint32_t task = 0;
  Stretch total;  // Of the intervals that have that rate.
  // Only samples with that rate on both sides. The others may belong to the next segment, or to one
  // that was too short to be found.
  std::vector<Sample> samples;
};

// Pays no heed to the phases that the profile has.
std::vector<Segment> find_segments(const Profile& profile);

// Nanoseconds per tick.
double cost_of(const Stretch& stretch);

}  // namespace drts::tool
