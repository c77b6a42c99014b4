// Keeps the calls of a replay from the live world. redirected_calls.inc says how, for each.
#pragma once

#include <optional>
#include <string_view>

#include "posix/raw_call.h"

namespace drts::posix {

// Each makes the call and gives its result, or nothing if it is not of this kind. The second is
// only for when the sandbox is on.
std::optional<long> redirect_system_call(long number, const Words& arguments);
std::optional<long> redirect_unmodelled(std::string_view name, AnyFunction real,
                                        const Words& arguments);

}  // namespace drts::posix
