// A timer's handler makes a call that fails, and does not put errno back.
//
// Preemptions: 1
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

#include "common.h"

static void on_tick(int signal) {
  IF_MENDED(const int saved = errno);
  close(-signal);
  IF_MENDED(errno = saved);
}

int main(void) {
  int ends[2];
  assert(pipe2(ends, O_NONBLOCK) == 0);
  signal(SIGALRM, on_tick);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 1100}, {0, 1100}}, NULL);
  for (int round = 0; round < 20; ++round) {
    char byte = 0;
    assert(read(ends[0], &byte, 1) < 0 && errno == EAGAIN);
    work(10);
    usleep(400);
  }
}
