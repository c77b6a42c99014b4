#include "platform/real_function.h"

#include <dlfcn.h>

#include <span>

#include "platform/sanitizer.h"

extern "C" {
extern drts::platform::RealFunction __start_drts_real_functions[];
extern drts::platform::RealFunction __stop_drts_real_functions[];
}

namespace drts::platform {

void* find_in_libc(const char* name) {
  return dlsym(RTLD_NEXT, name);
}

void* RealFunction::look_up() {
  void* const interceptor = find_sanitizer_interceptor(name);
  void* const found = interceptor != nullptr ? interceptor : find_in_libc(name);
  address.store(found, std::memory_order_relaxed);
  return found;
}

void find_real_functions() {
  for (RealFunction& function :
       std::span(__start_drts_real_functions, __stop_drts_real_functions)) {
    // An older libc lacks a few, which the program then cannot have used.
    if (function.get() == nullptr) {
      dlerror();
    }
  }
}

}  // namespace drts::platform
