// The functions that the interceptors hide.
#pragma once

#include <atomic>
#include <ctime>
#include <string_view>

namespace drts::platform {

// Null if libc has no such function.
void* find_in_libc(const char* name);

// One use of such a function. The linker gathers them all in a section.
struct RealFunction {
  const char* name;
  std::atomic<void*> address = nullptr;

  void* get() {
    void* const known = address.load(std::memory_order_relaxed);
    return known != nullptr ? known : look_up();
  }
  void* look_up();
};

// Looks them all up at once. Later, dlsym would clear the program's dlerror, or wait for a lock
// that a task holds when it is preempted in a library's constructor.
void find_real_functions();

// The symbol that libc's headers give a function in the runtime, whose time_t is always 64 bits.
consteval const char* symbol_of(const char* function) {
  static_assert(sizeof(time_t) == 8);
#define DRTS_TIME64(name, twin)                                  \
  if (__TIMESIZE == 32 && std::string_view(function) == #name) { \
    return #twin;                                                \
  }
#define DRTS_UNMODELLED_TIME64 DRTS_TIME64
#define DRTS_MODELLED(name)
#define DRTS_OBSERVED(name)
#define DRTS_UNMODELLED(name, why)
#include "drts/abi/calls.inc"
  return function;
}

}  // namespace drts::platform

// The next definition of a function: a sanitizer's interceptor, or else libc's.
#define DRTS_REAL_AS(Type, name)                                                             \
  ([] {                                                                                      \
    __attribute__((section(                                                                  \
        "drts_real_functions"))) static constinit ::drts::platform::RealFunction real{name}; \
    return reinterpret_cast<Type>(real.get());                                               \
  }())

#define DRTS_REAL(function) \
  DRTS_REAL_AS(decltype(&::function), ::drts::platform::symbol_of(#function))
