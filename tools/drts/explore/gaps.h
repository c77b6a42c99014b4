// To find no failure is no proof, so a search says what it has not looked at.
#pragma once

#include "explore/explorer.h"
#include "explore/request.h"

namespace drts::tool::explore {

// A line for each gap.
std::string describe_gaps(const Explorer& explorer, const Request& request);

}  // namespace drts::tool::explore
