// Prices from the profiles of builds that tally.
#pragma once

#include <span>

#include "drts/format/prices.h"
#include "profile/profile.h"

namespace drts::tool {

// The first profile is of the present source. The others may be of other inputs and machines.
Prices fit_prices(std::span<const Profile> profiles, int64_t unit_ns,
                  const std::string& solver_path);

// The profile with the ticks that a build with these prices would count for the same work.
Profile repriced(Profile profile, const Prices& prices);

// The file, with a line for each place.
std::string prices_text(const Prices& prices);

}  // namespace drts::tool
