// Runs a benchmark's main, renamed, and prints how many instructions that took. The board's timer
// counts them: under `-icount shift=7`, each is 3.2 of its cycles.
#include <stdint.h>
#include <stdio.h>

#include "board.h"

#ifndef REPEATS
#define REPEATS "1"
#endif

int benchmark(int argc, char** argv);

int main(void) {
  char* arguments[] = {"benchmark", REPEATS, NULL};
  REGISTER(0x40000008) = UINT32_MAX;
  REGISTER(0x40000000) = 1;
  const uint32_t before = REGISTER(0x40000004);
  const int status = benchmark(2, arguments);
  printf("%u\n", (unsigned)((before - REGISTER(0x40000004)) / 16 * 5));
  return status;
}
