// Sleeps many times, waits for a line, and does so again. It has no child that it can see.
#include <sys/wait.h>

#include "testing.h"

static void sleep_often(void) {
  for (int i = 0; i < 10000; i++) {
    usleep(1);
  }
  EXPECT_EQ(write(STDOUT_FILENO, "\n", 1), 1);
}

int main(void) {
  char line;
  EXPECT_ERRNO(wait(NULL), ECHILD);
  sleep_often();
  EXPECT_EQ(read(STDIN_FILENO, &line, 1), 1);
  sleep_often();
}
