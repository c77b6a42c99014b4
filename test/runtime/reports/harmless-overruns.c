// A program with no timer and no priority gets no warning of overruns. Either one brings it back.
// RUN: %cc %s -o %t
// RUN: echo '{"version": 1, "a": 1000, "b": 0, "tolerance": "1us"}' > %t.json
// DEFINE: %{run} = env DRTS_OPTIONS=model=%t.json:summary=/dev/stderr %t
// RUN: %{run} 2>&1 | FileCheck %s --implicit-check-not=WARNING
// RUN: %{run} sleep 2>&1 | FileCheck %s --check-prefixes=CHECK,WARNED
// RUN: %{run} priority 2>&1 | FileCheck %s --check-prefixes=CHECK,WARNED
// WARNED: WARNING: {{[0-9]+}} overrun
// CHECK: "overruns": {{[1-9]}}
#include "testing.h"

static void* worker(void* argument) {
  work(1000000);
  return argument;
}

int main(int argc, char** argv) {
  const char* const mode = argc > 1 ? argv[1] : "";
  if (strcmp(mode, "sleep") == 0) {
    usleep(1);
  }
  join(start(strcmp(mode, "priority") == 0 ? 1 : 0, worker, NULL));
}
