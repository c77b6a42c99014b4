// The usual start of a real-time program works with or without privilege, in little memory.
// RUN: %cc %s -o %t
// RUN: %both-clocks --marked %t | FileCheck %s
// RUN: ulimit -l 64 && %if root %{ setpriv --bounding-set=-ipc_lock %} %both-clocks --marked %t | FileCheck %s
// CHECK: "name": "a-name-that-is-"
#include <sys/mman.h>
#include <sys/prctl.h>

#include "testing.h"

static long peak_memory_kib(void) {
  char line[256];
  long peak = 0;
  FILE* status = fopen("/proc/self/status", "r");
  while (fgets(line, sizeof line, status) != NULL && sscanf(line, "VmHWM: %ld", &peak) != 1) {
  }
  fclose(status);
  return peak;
}

static void* expect_name(void* expected) {
  char name[16];
  EXPECT_OK(pthread_getname_np(pthread_self(), name, sizeof name));
  EXPECT_OK(strcmp(name, expected));
  EXPECT_OK(prctl(PR_GET_NAME, name));
  EXPECT_OK(strcmp(name, expected));
  return NULL;
}

int main(void) {
  static char block[1 << 20];
  EXPECT_ERRNO(mlockall(0), EINVAL);
  EXPECT_ERRNO(mlockall(MCL_ONFAULT), EINVAL);
  EXPECT_OK(mlock(block, sizeof block));
  EXPECT_ERRNO(mlock((void*)8192, 1), ENOMEM);
  EXPECT_OK(mlockall(MCL_CURRENT | MCL_FUTURE));

  EXPECT_OK(prctl(PR_SET_NAME, "a-name-that-is-too-long"));
  pthread_t threads[32];
  for (int i = 0; i < 32; i++) {
    threads[i] = start(0, expect_name, "a-name-that-is-");
  }
  for (int i = 0; i < 32; i++) {
    join(threads[i]);
  }
  const long peak = peak_memory_kib();
  EXPECT_FROM(peak, 1, 32 << 10);
  EXPECT_OK(munlockall());
}
