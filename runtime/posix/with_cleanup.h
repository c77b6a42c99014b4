#pragma once

#ifdef __cplusplus
extern "C" {
#endif

// Calls `function`, and then cleanup(argument) if an exception or a thread's exit unwinds it.
// It is written in C, whose unwinding needs only libgcc.
__attribute__((visibility("hidden"))) void drts_with_cleanup(void (*function)(void),
                                                             void (*cleanup)(void*),
                                                             void* argument);

#ifdef __cplusplus
}
#endif
