// A pointer to libc's own copy of a modelled call leads past drts, which says so.
// RUN: %cc %s -o %t
// RUN: %virtual:strict=1 %t
// RUN: %virtual:summary=%t.json %t bypass 2>&1 | FileCheck %s
// RUN: grep '"repeatable": false' %t.json
#include <dlfcn.h>

#include "testing.h"

int main(int argc, char** argv) {
  void* const libc = dlopen("libc.so.6", RTLD_NOW);
  EXPECT(dlsym(RTLD_DEFAULT, "clock_gettime") == (void*)clock_gettime);
  EXPECT(dlsym(RTLD_NEXT, "malloc") != NULL);
  EXPECT(dlsym(RTLD_DEFAULT, "drts_ticks") != NULL);
  EXPECT(dlerror() == NULL);
  EXPECT(dlsym(libc, "drts_ticks") == NULL);
  EXPECT(dlerror() != NULL);
  if (argc > 1 && strcmp(argv[1], "bypass") == 0) {
    // CHECK: not repeatable at symbols-from-libc.c:[[#@LINE+1]]: dlsym gave libc's own clock_gettime
    EXPECT(dlsym(RTLD_NEXT, "clock_gettime") != NULL);
    // CHECK: not repeatable at symbols-from-libc.c:[[#@LINE+1]]: dlsym gave libc's own flock
    EXPECT(dlsym(libc, "flock") != NULL);
  }
}
