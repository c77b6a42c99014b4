// To find no failure is no proof, so a search says what it has not looked at.
#pragma once

#include "explore/explorer.h"

namespace drts::tool::explore {

// A line for each gap. `program` is the first word of the command.
std::string describe_gaps(const Explorer& explorer, const Settings& settings,
                          const std::string& program);

}  // namespace drts::tool::explore
