// The functions that the interceptors hide.
#pragma once

#include <dlfcn.h>

#include <atomic>

namespace drts::platform {

inline void* find_real(std::atomic<void*>& cache, const char* name) {
  void* function = cache.load(std::memory_order_relaxed);
  if (function == nullptr) {
    function = dlsym(RTLD_NEXT, name);
    cache.store(function, std::memory_order_relaxed);
  }
  return function;
}

}  // namespace drts::platform

// The next definition of a function: libc's.
#define DRTS_REAL_AS(Type, name)                                             \
  ([] {                                                                      \
    static constinit std::atomic<void*> cache;                               \
    return reinterpret_cast<Type>(::drts::platform::find_real(cache, name)); \
  }())

#define DRTS_REAL(function) DRTS_REAL_AS(decltype(&::function), #function)
