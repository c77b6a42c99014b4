#pragma once

#include <string>
#include <vector>

namespace drts::tool {

// gdb runs `program` with `first_command`, and then obeys `arguments`. Returns gdb's exit status,
// or throws Error if it cannot be started.
int run_under_gdb(const std::string& first_command, const std::vector<std::string>& arguments,
                  const std::vector<std::string>& program, const std::string& options);

}  // namespace drts::tool
