// Turns the options of firmware into what runtime/firmware/settings.S builds in. Each function
// throws a UsageError for a bad value.
#pragma once

#include <cstdint>

#include "settings.h"
#include "words.h"

namespace drts::wrapper {

// G, which is half of --drts-latency.
uint32_t poll_bound(const Settings& settings);

Words settings_macros(const Settings& settings);

}  // namespace drts::wrapper
