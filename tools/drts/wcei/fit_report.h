// What the user is told of a fit.
#pragma once

#include <string>
#include <vector>

#include "wcei/fit.h"

namespace drts::tool {

// A table of the paper's figures and the model's terms, and the totals.
std::string fit_report(const Fit& fit, std::span<const Profile> profiles,
                       const FitOptions& options);

// Why the model may serve badly, and what to do about it. Includes the fit's own warnings.
std::vector<std::string> fit_warnings(const Fit& fit, std::span<const Profile> profiles);

}  // namespace drts::tool
