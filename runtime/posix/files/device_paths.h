// The names of devices. A replay needs none of them to be there.
#pragma once

#include <optional>
#include <string_view>

#include "posix/raw_call.h"

namespace drts::posix {

// By name, so that one that is absent is recorded as such.
bool is_device_path(std::string_view path);

// For a call such as access or stat, whose argument number `path` may name a device. A recording of
// version 2 has only whether it succeeded, and a device that has gone then looks like /dev/null.
// Gives nothing in any other run, or for any other path.
std::optional<long> test_for_device(RawCall call, size_t path);

}  // namespace drts::posix
