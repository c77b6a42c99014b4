// Unless it is told otherwise, a search makes runs side by side only while they cannot disturb each
// other. Here only later runs, far from the default one, take a name that is the whole machine's.
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs --drts-preempt=access %s -o %t
// RUN: %explore --runs 400 -o %t.drts -- %t %t < /dev/null | FileCheck %s
// CHECK: No failure in 400 runs
#include <sys/socket.h>
#include <sys/un.h>

#include "testing.h"

static _Atomic int last, changes;

static void* take_turns(void* own) {
  for (int i = 0; i < 12; ++i) {
    changes += last != (intptr_t)own;
    last = (int)(intptr_t)own;
  }
  return NULL;
}

int main(int argc, char** argv) {
  const pthread_t threads[] = {start(0, take_turns, (void*)1), start(0, take_turns, (void*)2)};
  join(threads[0]);
  join(threads[1]);
  if (changes > 4) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    const char* const path = argv[argc - 1];
    const size_t room = sizeof address.sun_path - 2;
    strncpy(address.sun_path + 1, path + (strlen(path) > room ? strlen(path) - room : 0), room);
    EXPECT_OK(bind(socket(AF_UNIX, SOCK_DGRAM, 0), (struct sockaddr*)&address, sizeof address));
    work(3000000);
  }
}
