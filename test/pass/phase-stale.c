// A phases file that no longer fits the source draws a warning.
// RUN: echo '{"version": 2, "markers": [' > %t.json
// RUN: echo '{"phase": "same", "file": "phase-stale.c", "line": %(line+33), "text": "level  = 1;"},' >> %t.json
// RUN: echo '{"phase": "moved", "file": "phase-stale.c", "line": 999, "text": "level = 2;"},' >> %t.json
// RUN: echo '{"phase": "changed", "file": "phase-stale.c", "line": %(line+33), "text": "level = 4;"},' >> %t.json
// RUN: echo '{"phase": "no-file", "file": "gone.c", "line": 1},' >> %t.json
// RUN: echo '{"phase": "no-function", "function": "gone"},' >> %t.json
// RUN: echo '{"phase": "other", "function": "in_other_file"}]}' >> %t.json
// RUN: drts-clang --drts-phases=%t.json %s -o %t 2>&1 | FileCheck %s --implicit-check-not=same
// CHECK: 'moved' begins at phase-stale.c:999, which has moved to line [[@LINE+27]]
// CHECK: 'changed' begins at phase-stale.c:[[@LINE+27]], which no longer reads 'level = 4;'
// CHECK: 'no-file' is marked in file 'gone.c', which the program does not have
// CHECK: 'no-function' is marked in function 'gone', which the program does not have
// CHECK: 'other' is marked in function 'in_other_file', which the program does not have
// RUN: %S/Inputs/phases-of %t 2>&1 | FileCheck %s --check-prefix=WHOLE --implicit-check-not=WARNING
// WHOLE: {{^}}same moved{{$}}

// In a program of several files, only the linker knows what is missing.
// RUN: echo 'void in_other_file(void) {}' > %t.other.c
// RUN: drts-clang -O2 -DTWO_FILES --drts-phases=%t.json %s %t.other.c -o %t 2>&1 | not grep 'does not have'
// RUN: %S/Inputs/phases-of %t 2>&1 | FileCheck %s --check-prefix=TWO --implicit-check-not=in_other_file
// TWO-DAG: ==drts== WARNING: phase 'no-file' is marked in file 'gone.c', which the program
// TWO-DAG: ==drts== WARNING: phase 'no-function' is marked in function 'gone', which the program
// TWO: {{^}}other same moved{{$}}

#include <stdio.h>

volatile int level;
void in_other_file(void);

int main(void) {
  fflush(stdout);
#ifdef TWO_FILES
  in_other_file();
#endif
  level = 1;
  level = 2;
  level = 3;
}
