// What drts cannot make repeatable, it says.
#pragma once

#include <span>

#include "drts/abi/abi.h"

// std::random_device's one function that reads. The runtime has its own, which gives way to that of
// a static libstdc++.
#define DRTS_RANDOM_DEVICE "_ZNSt13random_device9_M_getvalEv"

namespace drts::host {

// Warns once for each cause, and clears the summary's `repeatable`. With the `strict` option, it
// ends the program. Any thread or signal handler may call it.
void mark_unrepeatable(const char* cause, const abi::Site* site = nullptr,
                       const char* advice = nullptr);

// The same at the present call, unless it is a background task's, which may use what it likes.
void note_outside_input(const char* cause);

// The run is ending anyway, so from now on `strict` leaves it to end in its own way.
void stop_being_strict();

// The causes so far.
std::span<const char* const> unrepeatable_causes();

}  // namespace drts::host
