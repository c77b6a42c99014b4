// Errors and warnings, in the form that the runtime gives them.
#pragma once

#include <cerrno>
#include <stdexcept>
#include <string>

namespace drts::tool {

// A command did its work, and the answer is no: the traces or the runs differ.
inline constexpr int kExitDifferent = 1;
// The same: a task may not keep time.
inline constexpr int kExitNotSchedulable = 1;

// A command cannot do its work. main prints the message and exits with kExitBadInput.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Throws an Error that reads "WHAT: No such file or directory".
[[noreturn]] void throw_errno(const std::string& what, int error = errno);

void print_error(const std::string& message);
void print_warning(const std::string& message);

}  // namespace drts::tool
