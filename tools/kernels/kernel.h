// The loads that `drts calibrate` times. An instruction has no cost by itself on a CPU that
// overlaps several, so most are small whole algorithms, and the fit finds what a class costs on
// average.
//
// They are compiled once for each weight, and so do without the C++ library's slow headers.
#pragma once

#include <stddef.h>
#include <stdint.h>

namespace kernels {

// Enough that no branch predictor learns the data, and little enough for a second-level cache.
inline constexpr size_t kSize = 1 << 15;

// Random, and filled before the first kernel.
extern uint8_t bytes[kSize];
extern uint32_t words[kSize];
extern float floats[kSize];  // From 0.5 to 1.5, as are the doubles.
extern double doubles[kSize];
extern char text[kSize];  // Words, numbers and punctuation, ending in a NUL.

// Keeps the optimizer from removing the work that led to `value`, or from moving it out of a loop.
template <typename T>
inline void keep(const T& value) {
  asm volatile("" : : "r"(&value) : "memory");
}

template <typename T>
inline void exchange(T& a, T& b) {
  const T first = a;
  a = b;
  b = first;
}

template <typename T>
inline const T& lesser(const T& a, const T& b) {
  return b < a ? b : a;  // NOLINT(bugprone-return-const-ref-from-parameter): as std::min does.
}

// Each file defines these as globals. `repeats` makes one last a millisecond or two.
struct Kernel {
  Kernel(const char* name, void (*run)(), int repeats) noexcept;

  const char* name;
  void (*run)();
  int repeats;
  const Kernel* next;
};

#define KERNEL(name, repeats)                                  \
  void name();                                                 \
  const ::kernels::Kernel name##_kernel(#name, name, repeats); \
  void name()

}  // namespace kernels
