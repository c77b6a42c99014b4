// A replay knows its own process and threads by the recorded ids, and leaves any other alone.
// RUN: %cc %s -o %t
// RUN: /usr/bin/python3 %S/Inputs/bystander.py changed %virtual:record=%t.rec %t > %t.out
// RUN: /usr/bin/python3 %S/Inputs/bystander.py same %virtual:replay=%t.rec %t | diff %t.out -
//
// Version 1 has none of these calls. The sample is of this program.
// RUN: /usr/bin/python3 %S/Inputs/bystander.py same %virtual:replay=%S/Inputs/other-processes-v1.rec %t
#include <sched.h>
#include <sys/resource.h>
#include <sys/syscall.h>

#include "testing.h"

static void* lower_self(void* unused) {
  EXPECT_OK(setpriority(PRIO_PROCESS, gettid(), 19));
  EXPECT_EQ(getpriority(PRIO_PROCESS, 0), 19);
  EXPECT_EQ(getpriority(PRIO_PROCESS, gettid()), 19);
  return unused;
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 2);
  pthread_t thread;
  EXPECT_OK(pthread_create(&thread, NULL, lower_self, NULL) | pthread_join(thread, NULL));
  struct rlimit limit = {77, 77};
  EXPECT_OK(prlimit(getpid(), RLIMIT_NOFILE, &limit, NULL));
  EXPECT(getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur == 77);
  EXPECT_EQ(getpgid(getpid()), getpgrp());

  const pid_t other = atoi(argv[1]);
  const struct sched_param none = {0};
  EXPECT_OK(setpriority(PRIO_PROCESS, other, 18));
  EXPECT_OK(syscall(SYS_setpriority, PRIO_PROCESS, other, 19));
  EXPECT_OK(prlimit(other, RLIMIT_NOFILE, &limit, NULL));
  EXPECT_OK(sched_setscheduler(other, SCHED_BATCH, &none));
  EXPECT_OK(prlimit(other, RLIMIT_NOFILE, NULL, &limit));
  printf("%d %d %ld %d\n", getpriority(PRIO_PROCESS, other), sched_getscheduler(other),
         (long)limit.rlim_cur, getpgrp());
  return 0;
}
