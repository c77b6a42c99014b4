// The arguments and results of calls that are passed on without knowing their types.
#pragma once

#include <array>
#include <cerrno>

namespace drts::posix {

// All the arguments of such a call are integers or pointers, which every supported ABI passes
// alike.
using Words = std::array<long, 8>;
using AnyFunction = long (*)(long, long, long, long, long, long, long, long);

// Turns -errno into libc's -1.
template <typename Result>
Result with_errno(Result result) {
  if (result >= 0) {
    return result;
  }
  errno = static_cast<int>(-result);
  return -1;
}

}  // namespace drts::posix
