// Calls that are passed on without knowing their types. All their arguments are integers or
// pointers, which every supported ABI passes alike.
#pragma once

#include <unistd.h>

#include <array>
#include <bit>
#include <cerrno>

#include "host/export.h"
#include "platform/real_function.h"

// Opens the definition of such a call's interceptor, whose arguments are `a` to `h`.
#define DRTS_RAW_INTERCEPTOR(symbol) \
  DRTS_INTERCEPTOR_AS(long, symbol, long a, long b, long c, long d, long e, long f, long g, long h)

// In that definition: the call of the function that it hides.
#define DRTS_RAW_CALL(symbol)                                               \
  ::drts::posix::RawCall(DRTS_REAL_AS(::drts::posix::AnyFunction, #symbol), \
                         {a, b, c, d, e, f, g, h})

namespace drts::posix {

using Words = std::array<long, 8>;
using AnyFunction = long (*)(long, long, long, long, long, long, long, long);

// A call that has not been made yet, of one of libc's functions or of a system call. An `index` is
// the position of an argument.
class RawCall {
 public:
  RawCall(AnyFunction real, const Words& arguments) : real_(real), words_(arguments) {}
  RawCall(long system_call, const Words& arguments)
      : system_call_(system_call), words_(arguments) {}

  long word(size_t index) const { return words_[index]; }
  int number(size_t index) const { return static_cast<int>(words_[index]); }
  void* pointer(size_t index) const { return std::bit_cast<void*>(words_[index]); }
  const char* text(size_t index) const { return std::bit_cast<const char*>(words_[index]); }

  void set_number(size_t index, int number) { words_[index] = number; }
  void set_text(size_t index, const char* text) { words_[index] = std::bit_cast<long>(text); }

  // Makes the call. A function that gives an int leaves the upper half of the result undefined.
  long pass_on() const {
    const auto [a, b, c, d, e, f, g, h] = words_;
    return real_ != nullptr ? real_(a, b, c, d, e, f, g, h)
                            : DRTS_REAL(syscall)(system_call_, a, b, c, d, e, f);
  }

 private:
  AnyFunction real_ = nullptr;
  long system_call_ = 0;
  Words words_;
};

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
