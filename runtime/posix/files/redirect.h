// Keeps the calls of a replay from the live world. redirected_calls.inc says how, for each.
#pragma once

#include <optional>
#include <string_view>

#include "posix/raw_call.h"

namespace drts::posix {

// Makes the system call and gives its result, or nothing if it is not in that table.
std::optional<long> redirect_system_call(long number, const Words& arguments);

// Makes a call that unmodelled.cpp has intercepted. Only for when the sandbox is on.
long redirect_unmodelled(std::string_view name, const RawCall& call);

}  // namespace drts::posix
