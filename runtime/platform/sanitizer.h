// The sanitizer that the program is linked with, if there is one.
#pragma once

extern "C" __attribute__((weak)) void __sanitizer_set_death_callback(void (*callback)());

namespace drts::platform {

inline bool has_sanitizer() {
  return __sanitizer_set_death_callback != nullptr;
}

// Its interceptor for a function, if the runtime's own should go on to that; or else null.
void* find_sanitizer_interceptor(const char* name);

}  // namespace drts::platform
