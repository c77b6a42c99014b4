// Periods, phases, background tasks and ticks for C++ programs (C++11 or later), over drts.h.
#ifndef DRTS_DRTS_HPP
#define DRTS_DRTS_HPP

#include <chrono>
#include <cstdint>

#include "drts.h"

namespace drts {

// As drts_set_period. Returns false if the period is not positive or another argument is negative.
inline bool set_period(std::chrono::nanoseconds period, std::chrono::nanoseconds deadline = {},
                       std::chrono::nanoseconds offset = {}) {
  return drts_set_period(period.count(), deadline.count(), offset.count()) == 0;
}

// As drts_wait_next_period. Returns whether the job that it ends met its deadline.
inline bool wait_next_period() {
  return drts_wait_next_period() == 0;
}

inline void phase(const char* name) {
  drts_phase(name);
}

// As drts_background. Returns whether the caller is now a background task.
inline bool background() {
  return drts_background() == 0;
}

inline std::uint64_t ticks() {
  return drts_ticks();
}

}  // namespace drts

#endif  // DRTS_DRTS_HPP
