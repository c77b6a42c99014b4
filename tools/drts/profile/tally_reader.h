// Adds to a profile what a run with the `tally` option has counted.
#pragma once

#include "profile/profile.h"

namespace drts::tool {

// Takes the text of a trace::Place.
PlaceKey place_key_of(std::string_view names);

// Sets the places, and each interval's tallies. Returns false if the trace has other intervals.
bool read_tallies(const std::string& trace, Profile& profile);

}  // namespace drts::tool
