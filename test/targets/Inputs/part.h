// What whole.c shares with part.c or part.cpp.
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

// Defined by the program, so that link-time optimization may inline it into the part.
unsigned whole_step(unsigned value);

// Mixes into `*shared` many times, without a lock.
void part_run(volatile unsigned* shared);

#ifdef __cplusplus
}
#endif

static inline unsigned mix(unsigned value) {
  for (int i = 0; i < 3; i++) {
    value = value * 31 + 7;
  }
  return value;
}
