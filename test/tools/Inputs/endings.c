// Takes an input in each of 20 jobs, and then ends as its argument says. Its path depends on the
// date, which it adds to the file $DATES.
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

static volatile long sink;

static void work(long rounds) {
  for (long i = 0; i < rounds; ++i) {
    sink = i;
  }
}

int main(int argc, char** argv) {
  const char* const mode = argc > 1 ? argv[1] : "";
  const long date = time(NULL);
  FILE* const dates = fopen(getenv("DATES"), "a");
  fprintf(dates, "%ld\n", date);
  fclose(dates);
  work(date % 1000 + (date > 1735689600 ? 1000 : 0));

  for (int job = 0; job < 20 && strcmp(mode, "input") == 0; ++job) {
#ifdef DEPART
    work(job > 10 ? 100 : 0);
#endif
    char input[1024];
    getrandom(input, sizeof input, 0);
    usleep(1000);
  }
  usleep(1000);
  if (strcmp(mode, "abort") == 0) {
    abort();
  }
  if (strcmp(mode, "deadlock") == 0) {
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&mutex);
    pthread_mutex_lock(&mutex);
  }
  return 0;
}
