// A SCHED_FIFO loop around clock_nanosleep, with a release every millisecond. Prints how late each
// one was, in ns. Under drts its clock is virtual, so the trace has the real figures.
#include <sched.h>
#include <time.h>

#include "../programs/bench.h"

enum { kPeriodNs = 1000000, kNsPerSecond = 1000000000 };

int main(int argc, char** argv) {
  const int releases = repeat_count(argc, argv, 600);
  int64_t* const late = calloc((size_t)releases + 1, sizeof *late);
  require(late != NULL, "out of memory");
  const struct sched_param parameters = {.sched_priority = 1};
  require(sched_setscheduler(0, SCHED_FIFO, &parameters) == 0,
          "SCHED_FIFO needs root, or a real-time priority limit of 1 or more");

  struct timespec release;
  clock_gettime(CLOCK_MONOTONIC, &release);
  for (int i = 0; i < releases; i++) {
    release.tv_nsec += kPeriodNs;
    release.tv_sec += release.tv_nsec / kNsPerSecond;
    release.tv_nsec %= kNsPerSecond;
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &release, NULL);
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    late[i] = (now.tv_sec - release.tv_sec) * kNsPerSecond + now.tv_nsec - release.tv_nsec;
  }
  for (int i = 0; i < releases; i++) {
    printf("%" PRId64 "\n", late[i]);
  }
  free(late);
  return 0;
}
