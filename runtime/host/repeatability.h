// What drts cannot make repeatable, it says.
#pragma once

#include <span>

#include "drts/abi/abi.h"

namespace drts::host {

// Warns once for each cause, which must be a string literal, and clears the summary's `repeatable`.
// Any thread or signal handler may call it.
void mark_unrepeatable(const char* cause, const abi::Site* site = nullptr);

// The causes so far.
std::span<const char* const> unrepeatable_causes();

}  // namespace drts::host
