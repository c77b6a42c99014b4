// A periodic task preempts main. The argument chooses something more for main to do at its end.
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <drts/drts.h>

static atomic_int beats;
static volatile unsigned sink;

static void* beat(void* unused) {
  pthread_setname_np(pthread_self(), "beat");
  drts_set_period(DRTS_MS(1), 0, 0);
  for (int i = 0; i < 5; i++) {
    beats++;
    drts_wait_next_period();
  }
  return unused;
}

static void work(unsigned rounds) {
  for (unsigned i = 0; i < rounds; i++) {
    sink = i;
  }
}

// State that outlives a run, of which drts knows nothing.
static unsigned count_earlier_runs(const char* path) {
  const int file = open(path, O_WRONLY | O_CREAT | O_APPEND, 0666);
  write(file, "x", 1);
  return (unsigned)lseek(file, 0, SEEK_END) - 1;
}

int main(int argc, char** argv) {
  const char* mode = argc > 1 ? argv[1] : "";
  pthread_t thread;
  pthread_create(&thread, NULL, beat, NULL);
  work(argc > 2 && strcmp(mode, "work-more-each-run") == 0 ? count_earlier_runs(argv[2]) : 0);
  while (beats < 5) {
    work(100);
  }
  pthread_join(thread, NULL);
  puts("done");
  fflush(stdout);

  if (strcmp(mode, "abort") == 0) {
    abort();
  } else if (strcmp(mode, "kill") == 0) {
    raise(SIGKILL);
  } else if (strcmp(mode, "hang") == 0) {
    fputs("ready\n", stderr);
    for (;;) {
      sleep(1);
    }
  }
  return strcmp(mode, "fail") == 0 ? 3 : 0;
}
