// setuid reaches every kernel thread, whichever one its caller and the other tasks are on.
// REQUIRES: root
// RUN: %cc %s -o %t
// RUN: %virtual timeout 60 %t task
// RUN: %virtual:watchdog=0 timeout 60 %t background
#include <dirent.h>
#include <sched.h>

#include "testing.h"

static volatile int is_done;

static void* spin(void* argument) {
  while (!is_done) {
    sched_yield();
  }
  return argument;
}

static void* drop_root(void* in_background) {
  for (int i = 0; i < 10; i++) {
    usleep(100);
  }
  EXPECT(in_background == NULL || drts_background() == 0);
  for (int i = 0; i < 20; i++) {
    usleep(200);
    EXPECT_OK(seteuid(i % 2 == 0 ? 65534 : 0));
  }
  EXPECT_OK(setuid(65534));
  DIR* const folder = opendir("/proc/self/task");
  int count = 0;
  for (const struct dirent* entry; (entry = readdir(folder)) != NULL;) {
    char text[4096] = "";
    snprintf(text, sizeof text, "/proc/self/task/%s/status", entry->d_name);
    FILE* const status = entry->d_name[0] != '.' ? fopen(text, "r") : NULL;
    if (status != NULL) {
      EXPECT(fread(text, 1, sizeof text - 1, status) > 0 && fclose(status) == 0);
      count += strstr(text, "\nUid:\t65534\t65534\t65534") != NULL;
    }
  }
  EXPECT_EQ(count, 4);
  is_done = 1;
  closedir(folder);
  return NULL;
}

int main(int argc, char** argv) {
  const pthread_t spinners[] = {start(0, spin, NULL), start(0, spin, NULL)};
  const pthread_t dropper = start(1, drop_root, argv[argc - 1][0] == 'b' ? argv : NULL);
  join(spinners[0]);
  join(spinners[1]);
  join(dropper);
}
