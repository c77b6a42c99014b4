// Another process may send any signal, and as many as Linux queues. Each interrupts a wait, and a
// recording keeps them all.
// RUN: %cc %s -o %t
// RUN: for signal in 6 11 13 14 40; do \
// RUN:   DRTS_OPTIONS=record=%t.rec:strict=on timeout 60 %t $signal > %t.out && \
// RUN:   %virtual:replay=%t.rec:strict=on %t $signal | cmp %t.out - || exit; done
#include <signal.h>

#include "testing.h"

static volatile int handled;

static void count(int signal) {
  (void)signal;
  handled = handled + 1;
}

int main(int argc, char** argv) {
  const int number = (int)strtol(argv[argc - 1], NULL, 10);
  const int times = number >= SIGRTMIN ? 1500 : 1;
  signal(number, count);
  if (fork() == 0) {
    char command[200];
    snprintf(command, sizeof command, "sleep 0.05; for i in $(seq %d); do kill -%d $PPID; done",
             times, number);
    execlp("sh", "sh", "-c", command, NULL);
  }
  while (handled < times) {
    EXPECT(sleep(30) > 0);
  }
  printf("%d at %lld\n", handled, (long long)now());
}
