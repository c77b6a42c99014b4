// Every view of the CPUs shows the same four.
// RUN: %cc %s -o %t && %both-clocks %t
#include <dirent.h>
#include <glob.h>
#include <sched.h>
#include <sys/rseq.h>

#include "testing.h"

#define FOLDER "/sys/devices/system/cpu"

static int is_cpu(const struct dirent* entry) {
  return strncmp(entry->d_name, "cpu", 3) == 0 && strchr("0123456789", entry->d_name[3]) != NULL;
}

static void* check_own_cpu(void* argument) {
  const volatile struct rseq* const area =
      (void*)((char*)__builtin_thread_pointer() + __rseq_offset);
  EXPECT((int)area->cpu_id < 0);
  cpu_set_t set;
  CPU_ZERO(&set);
  CPU_SET(9, &set);
  EXPECT_OK(sched_setaffinity(0, sizeof set, &set));
  EXPECT_EQ(sched_getcpu(), 1);
  return argument;
}

int main(void) {
  glob_t found;
  struct dirent** list = NULL;
  EXPECT_EQ(sysconf(_SC_NPROCESSORS_ONLN), 4);
  EXPECT_OK(glob(FOLDER "/cpu[0-9]*/topology", 0, NULL, &found));
  EXPECT_EQ(found.gl_pathc, 4);
  EXPECT_EQ(scandir(FOLDER, &list, is_cpu, alphasort), 4);
  EXPECT(fopen(FOLDER "/cpu3/topology/core_id", "r") != NULL);
  EXPECT_ERRNO(access(FOLDER "/cpu4", F_OK), ENOENT);
  join(start(0, check_own_cpu, NULL));
  check_own_cpu(NULL);
}
