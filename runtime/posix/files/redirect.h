// Keeps the calls of a replay from the live world. redirected_calls.inc says how, for each.
#pragma once

#include <array>
#include <cerrno>
#include <optional>
#include <string_view>

namespace drts::posix {

// All the arguments of such a call are integers or pointers, which every supported ABI passes
// alike.
using Words = std::array<long, 8>;
using AnyFunction = long (*)(long, long, long, long, long, long, long, long);

// For a replay. Each makes the call and gives its result, or nothing if it needs no redirection.
std::optional<long> redirect_system_call(long number, const Words& arguments);
std::optional<long> redirect_unmodelled(std::string_view name, AnyFunction real,
                                        const Words& arguments);

// Turns the sandbox's -errno into libc's -1.
template <typename Result>
Result with_errno(Result result) {
  if (result >= 0) {
    return result;
  }
  errno = static_cast<int>(-result);
  return -1;
}

}  // namespace drts::posix
