#pragma once

#include "../programs/bench.h"

// Not getrusage: its peak starts from that of the parent process.
static inline long peak_memory_kib(void) {
  FILE* status = fopen("/proc/self/status", "r");
  require(status != NULL, "cannot open /proc/self/status");
  long peak = 0;
  char line[256];
  while (peak == 0 && fgets(line, sizeof line, status) != NULL) {
    sscanf(line, "VmHWM: %ld", &peak);
  }
  fclose(status);
  require(peak > 0, "no VmHWM in /proc/self/status");
  return peak;
}
