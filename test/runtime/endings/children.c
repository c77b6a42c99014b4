// The child of a fork schedules its own tasks, and no child touches its parent's files or reports.
// RUN: %cc %s -o %t
// RUN: echo '{"version": 1, "phases": {"last": {"a": 2}}}' > %t.json
// RUN: %both-clocks --preempted --options model=%t.json %t > %t.out
// RUN: FileCheck %s --implicit-check-not=WARNING --implicit-check-not=schedule_hash < %t.out
// CHECK: "schedule_hash"
// CHECK: "status": 0
#include <sys/wait.h>

#include "testing.h"

static volatile int beats;

static void* beat(void* argument) {
  for (int i = 0; i < 20; i++) {
    usleep(50);
    beats = beats + 1;
  }
  return argument;
}

static void expect_status(pid_t child, int expected) {
  int status;
  EXPECT_EQ(waitpid(child, &status, 0), child);
  EXPECT_EQ(status, expected << 8);
}

static void* fork_and_wait(void* argument) {
  work(DRTS_US(200));
  const pid_t child = fork();
  if (child == 0) {
    beats = 0;
    usleep(200);
    EXPECT_EQ(beats, 0);
    const pthread_t thread = start(3, beat, NULL);
    while (beats < 20) {
    }
    join(thread);
    exit(7);
  }
  expect_status(child, 7);
  return argument;
}

int main(int argc, char** argv) {
  if (argc > 1) {
    return 9;
  }
  const pthread_t thread = start(2, beat, NULL);
  fork_and_wait(NULL);
  join(start(1, fork_and_wait, NULL));
  const pid_t child = vfork();  // NOLINT(bugprone-unsafe-functions)
  if (child == 0) {
    execl(argv[0], argv[0], "child", NULL);
    _exit(1);
  }
  expect_status(child, 9);
  join(thread);
  drts_phase("last");
}
