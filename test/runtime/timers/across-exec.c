// An interval timer outlives an exec, and one that fails leaves it as it was.
// RUN: %cc %s -o %t
// RUN: %exits 142 %virtual %t sleep
// RUN: %virtual %t again 2>&1 | grep 'not repeatable.*interval timer from before an exec'
#include <sys/time.h>

#include "testing.h"

int main(int argc, char** argv) {
  if (argc == 1) {
    struct itimerval left;
    EXPECT_OK(getitimer(ITIMER_REAL, &left));
    EXPECT_FROM(left.it_value.tv_sec, 3000, 1000);
    EXPECT_EQ(left.it_interval.tv_sec, 7);
    return 0;
  }
  if (strcmp(argv[1], "sleep") == 0) {
    ualarm(50000, 0);
    return execlp("sleep", "sleep", "60", NULL);
  }
  const struct itimerval setting = {{7, 0}, {5000, 0}};
  EXPECT_OK(setitimer(ITIMER_REAL, &setting, NULL));
  EXPECT_ERRNO(execl("/no/such/program", "none", NULL), ENOENT);
  sleep(1000);
  return execl(argv[0], argv[0], NULL);
}
