// Where the kernel has Landlock, it refuses a change that drts does not intercept.
// REQUIRES: landlock
// RUN: %cc %s -o %t && rm -f %t.file
// RUN: %virtual:record=%t.rec %t %t.file | grep made && rm %t.file
// RUN: %virtual:replay=%t.rec %t %t.file | grep refused
// RUN: not test -e %t.file
#include <mntent.h>

#include "testing.h"

int main(int argc, char** argv) {
  static const char* const outcomes[] = {"refused", "made"};
  puts(outcomes[setmntent(argv[argc - 1], "w") != NULL]);
}
