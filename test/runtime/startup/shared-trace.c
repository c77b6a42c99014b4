// A second run must not empty the trace that a first one has mapped.
// RUN: %cc %s -o %t
// RUN: %virtual:trace=%t.trace %t 'DRTS_OPTIONS=trace=%t.trace %t' 2>&1 | FileCheck %s
// CHECK: ERROR: cannot write the trace '{{.*}}': another run is writing it
// RUN: drts dump %t.trace | grep 'ending=exit status=0'
#include <stdlib.h>
#include <sys/wait.h>

int main(int argc, char** argv) {
  return argc > 1 && WEXITSTATUS(system(argv[1])) != 2;
}
