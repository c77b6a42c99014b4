// The symbols that the runtime gives the program.
#pragma once

// Opens the definition of a symbol that the program sees.
#define DRTS_EXPORT extern "C" __attribute__((visibility("default")))

// The same for one that hides libc's. It is weak, since a program may have a `time` of its own.
#define DRTS_INTERCEPTOR extern "C" __attribute__((visibility("default"), weak))

// The same for a symbol that libc's headers declare under another name, or with other types.
#define DRTS_INTERCEPTOR_AS(Result, symbol, ...)                          \
  DRTS_INTERCEPTOR Result interceptor_##symbol(__VA_ARGS__) asm(#symbol); \
  Result interceptor_##symbol(__VA_ARGS__)
