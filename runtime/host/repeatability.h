// What drts cannot make repeatable, it says.
#pragma once

#include <span>

#include "drts/abi/abi.h"

namespace drts::host {

// Warns once for each cause, which must be a string literal, and clears the summary's `repeatable`.
// Any thread or signal handler may call it.
void mark_unrepeatable(const char* cause, const abi::Site* site = nullptr);

// The same at the present call, unless it is a background task's, which may use what it likes.
void note_outside_input(const char* cause);

// The causes so far.
std::span<const char* const> unrepeatable_causes();

}  // namespace drts::host
