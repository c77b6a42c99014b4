// Every clock shows virtual time, from a fixed start.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t
#include <sys/time.h>

#include "testing.h"

static const int64_t year_2025 = 1735689600;

static void* compute(void* argument) {
  work(DRTS_US(700));
  EXPECT_FROM(read_clock(CLOCK_THREAD_CPUTIME_ID), DRTS_US(700), SLACK);
  return argument;
}

static void all_start_at_fixed_times(void) {
  const clockid_t steady[] = {CLOCK_MONOTONIC, CLOCK_MONOTONIC_RAW, CLOCK_MONOTONIC_COARSE,
                              CLOCK_BOOTTIME};
  for (int i = 0; i < 4; i++) {
    struct timespec resolution;
    EXPECT_FROM(read_clock(steady[i]), 1000 * DRTS_MS(1000), SLACK);
    EXPECT_OK(clock_getres(steady[i], &resolution));
    EXPECT_EQ(resolution.tv_nsec, 1);
  }
  EXPECT_FROM(read_clock(CLOCK_REALTIME), year_2025 * DRTS_MS(1000), SLACK);
  EXPECT_FROM(read_clock(CLOCK_REALTIME_COARSE), year_2025 * DRTS_MS(1000), SLACK);
}

static void calendar_calls_agree(void) {
  struct timeval coarse;
  struct timespec fine;
  time_t seconds;
  usleep(3000);
  EXPECT_OK(gettimeofday(&coarse, NULL));
  EXPECT_EQ(coarse.tv_sec, year_2025);
  EXPECT_FROM(coarse.tv_usec, 3000, 40);
  EXPECT_EQ(timespec_get(&fine, TIME_UTC), TIME_UTC);
  EXPECT_EQ(fine.tv_sec, year_2025);
  EXPECT_FROM(fine.tv_nsec, DRTS_US(coarse.tv_usec), SLACK);
  EXPECT_EQ(time(&seconds), year_2025);
  EXPECT_EQ(seconds, year_2025);
}

static void cpu_clocks_count_only_work(void) {
  join(start(0, compute, NULL));
  EXPECT_FROM(read_clock(CLOCK_THREAD_CPUTIME_ID), 1, 2 * SLACK);
  EXPECT_FROM(read_clock(CLOCK_PROCESS_CPUTIME_ID), DRTS_US(700), 3 * SLACK);
  EXPECT_FROM(clock(), 700, 60);
}

int main(void) {
  all_start_at_fixed_times();
  calendar_calls_agree();
  cpu_clocks_count_only_work();
  struct timespec unused;
  EXPECT_ERRNO(clock_gettime(99, &unused), EINVAL);
  EXPECT_ERRNO(clock_getres(99, &unused), EINVAL);
  EXPECT_EQ(timespec_get(&unused, 99), 0);
}
