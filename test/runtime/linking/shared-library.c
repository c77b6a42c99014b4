// A loop in an instrumented library is preempted, whether it was linked or loaded later.
// RUN: %cc -shared -fPIC %programs/library.c -o %t.so
// RUN: %cc %s -Wl,--no-as-needed %t.so -o %t.linked
// RUN: %both-clocks --preempted %t.linked %t.so
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t %t.so
// RUN: %virtual:trace=%t.trace %t %t.so
// RUN: drts dump %t.trace | FileCheck %s
// CHECK: reason=budget {{.*}} site=library.c:
// CHECK: phase {{.*}} site=library.c:{{.*}} name=library
#include <dlfcn.h>

#include "testing.h"

static volatile int flag;

static void* set_flag(void* argument) {
  usleep(200);
  flag = 1;
  return argument;
}

int main(int argc, char** argv) {
  void* library = dlopen(argv[argc - 1], RTLD_NOW);
  EXPECT(library != NULL);
  const pthread_t thread = start(1, set_flag, NULL);
  ((void (*)(const volatile int*))dlsym(library, "library_spin"))(&flag);
  ((void (*)(void))dlsym(library, "library_nap"))();
  join(thread);
}
