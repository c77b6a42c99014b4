// A wait for a child that ends soon takes a fixed virtual time, so the run repeats. A longer one is
// an input: the other tasks go on, and a replay starts no child.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t | FileCheck %s
// RUN: rm -f %t.ran; DRTS_OPTIONS=record=%t.rec timeout 60 %t %t.ran > %t.out
// RUN: FileCheck --check-prefixes=CHECK,BUSY %s < %t.out
// RUN: rm %t.ran; %virtual:replay=%t.rec %t %t.ran | cmp %t.out -
// RUN: %virtual timeout 60 %t %t.ran 2>&1 | grep 'not repeatable.*: stdio takes input'
// CHECK: system 7
// CHECK: popen hello 5
// CHECK: fork 42 9
// BUSY: the other task ran
#include <sys/wait.h>

#include "testing.h"

static volatile int jobs;

static void* beat(void* marker) {
  for (;; jobs++) {
    usleep(1000);
    fclose(fopen(marker, "w"));
  }
  return NULL;
}

static void* answer(void* fd) {
  usleep(100);
  EXPECT_EQ(write(*(int*)fd, "\x2a", 1), 1);
  return NULL;
}

// NOLINTBEGIN(cert-env33-c)
int main(int argc, char** argv) {
  char command[1024] = "exit 7";
  if (argc > 1) {
    start(1, beat, argv[1]);
    snprintf(command, sizeof command, "until test -e '%s'; do sleep 0.01; done; exit 7", argv[1]);
  }
  printf("system %d\n", WEXITSTATUS(system(command)));

  char line[16] = "";
  FILE* const output = popen("sleep 0.01; printf hello; exit 5", "r");
  EXPECT(fgets(line, sizeof line, output) != NULL);
  printf("popen %s %d\n", line, WEXITSTATUS(pclose(output)));

  int ends[2];
  int status = 0;
  EXPECT_OK(pipe(ends) | fflush(stdout));
  snprintf(command, sizeof command, "printf x > /proc/self/fd/%d", ends[1]);
  EXPECT(system(command) == 0 && read(ends[0], line, 1) == 1 && line[0] == 'x');
  const pid_t child = fork();
  if (child == 0) {
    join(start(2, answer, &ends[1]));
    _exit(9);
  }
  EXPECT_EQ(read(ends[0], line, 1), 1);
  EXPECT_EQ(waitpid(child, &status, 0), child);
  printf("fork %d %d\n", line[0], WEXITSTATUS(status));
  EXPECT_ERRNO(wait(NULL), ECHILD);
  puts(jobs > 0 ? "the other task ran" : "");
}
// NOLINTEND(cert-env33-c)
