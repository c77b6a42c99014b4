// The flags that `drts fit` and `drts tune` share.
#pragma once

#include "support/parameter.h"
#include "wcei/fit.h"

namespace drts::tool {

Parameter unit_option(FitOptions& options);
Parameter margin_option(FitOptions& options);

}  // namespace drts::tool
