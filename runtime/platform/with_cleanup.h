#pragma once

#ifdef __cplusplus
extern "C" {
#else
#include <stdbool.h>
#endif

// Calls function(argument), and then cleanup(argument) if an exception or a thread's exit unwinds
// it. It is written in C, whose unwinding needs only libgcc.
__attribute__((visibility("hidden"))) void drts_with_cleanup(void (*function)(void*),
                                                             void (*cleanup)(void*),
                                                             void* argument);

// Whether libc keeps its list of clean-ups in the way that this needs.
__attribute__((visibility("hidden"))) bool drts_probe_cleanups(void);

#ifdef __cplusplus
}

namespace drts::platform {

template <typename Function, typename Cleanup>
void with_cleanup(Function function, Cleanup cleanup) {
  struct Both {
    Function& function;
    Cleanup& cleanup;
  } both{function, cleanup};
  drts_with_cleanup([](void* pair) { static_cast<Both*>(pair)->function(); },
                    [](void* pair) { static_cast<Both*>(pair)->cleanup(); }, &both);
}

}  // namespace drts::platform
#endif
