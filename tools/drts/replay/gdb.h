#pragma once

#include <string>
#include <vector>

namespace drts::tool {

// Replaces this process with gdb, which runs `program` with `first_command`, and then obeys
// `arguments`. Throws Error if it cannot.
[[noreturn]] void become_gdb(const std::string& first_command,
                             const std::vector<std::string>& arguments,
                             const std::vector<std::string>& program, const std::string& options);

}  // namespace drts::tool
