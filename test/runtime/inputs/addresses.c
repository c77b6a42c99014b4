// The heap, the stacks and the mappings stay where they are when the libraries move, and where
// Linux refuses to turn randomization off.
// RUN: %cc %s -o %t && clang -D_GNU_SOURCE %S/../startup/any-machine.c -o %t.sandbox
// RUN: %virtual:strict=on %t > %t.out
// RUN: echo 'char room[300000];' | clang -shared -fPIC -xc - -o %t.so
// RUN: env LD_PRELOAD=%t.so %virtual:strict=on %t | head -n 1 | diff - <(head -n 1 %t.out)
//
// RUN: %if x86_64-host %{ for flag in -pie -no-pie; do \
// RUN:   %cc $flag %s -o %t && %virtual %t > %t.out && %virtual %t.sandbox %t > %t.first && \
// RUN:   diff <(head -n 1 %t.out) <(head -n 1 %t.first) && for i in $(seq 50); do \
// RUN:     %virtual:strict=on %t.sandbox %t | diff %t.first - || exit; done || exit; done %}
// RUN: %if x86_64-host %{ %t.sandbox $(which drts) verify -- %t < /dev/null | grep '4 runs agree' %}
//
// With a limit on the address space, there is no room for that.
// RUN: (ulimit -v 4000000 && %virtual:strict=on %t limited)
// RUN: (ulimit -v 4000000 && %exits 85 %virtual:strict=on %t.sandbox %t) | grep 'personality(ADDR_NO_RANDOMIZE) is refused'
#include <sys/mman.h>
#include <sys/resource.h>

#include "testing.h"

static void* place_of_stack(void* argument) {
  return argument == NULL ? __builtin_frame_address(0) : NULL;
}

static char* map(uintptr_t at) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return mmap((void*)at, 1 << 20, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1,
              0);  // NOLINT(*-int-to-ptr)
}

// The main stack grows as ever.
static int descend(int depth) {  // NOLINT(*-recursion)
  volatile char room[4096];
  room[0] = 1;
  return depth == 0 ? 0 : descend(depth - 1) + room[0];
}

int main(int argc, char** argv) {
  static int global;
  // NOLINTNEXTLINE(*.Malloc)
  printf("%p %p %p %p %p %p\n", malloc(8), malloc(1 << 20), map(0),
         join(start(0, place_of_stack, NULL)), (void*)&global, (void*)&argc);
  printf("%p %p %s\n", (void*)stdout, (void*)&errno, strrchr(argv[0], '/'));
  EXPECT_EQ(descend(1000), 1000);

  // The program may still ask for an address among those that drts has fenced off, or set a limit.
  const uintptr_t wanted = (uintptr_t)map(0) / 512 * 520 >> 30 << 30;
  EXPECT(argc > 1 || (uintptr_t)map(wanted) == wanted);
  EXPECT_OK(setrlimit(RLIMIT_AS, &(struct rlimit){3000000000, 3000000000}));
  EXPECT(map(0) != MAP_FAILED);
}
