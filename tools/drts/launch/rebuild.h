// Runs the user's own build command, with a file of weights or prices that it need not know of.
#pragma once

#include <string>
#include <vector>

namespace drts::tool {

// drts-clang finds the file through `variable`. Throws Error if the build fails, and Interrupted.
void rebuild_with(const std::vector<std::string>& command, const char* variable,
                  const std::string& contents);
void rebuild(const std::vector<std::string>& command);

// Throws the Error for a program that does not have what its build was just given.
[[noreturn]] void refuse_partial_build(const std::string& program);

}  // namespace drts::tool
