// A model's function for "(start-up)" holds in a task's first job, and in a replay of it too.
// RUN: drts-clang -O1 -I%inputs -D_GNU_SOURCE %s -o %t
// RUN: echo '{"version": 1, "tasks": {"main": {"a": 4, "phases": {"(start-up)": {"a": 1}}}}}' > %t.json
// RUN: %both-clocks --options model=%t.json %t | not grep 'never used'
// RUN: drts run --model %t.json --record %t.recording -- %t && drts replay %t.recording -- %t
#include "testing.h"

static int64_t time_of_a_million_ticks(void) {
  const int64_t start = now();
  work(1000000);
  return now() - start;
}

int main(void) {
  EXPECT_FROM(time_of_a_million_ticks(), DRTS_MS(1), SLACK);
  usleep(100);
  EXPECT_FROM(time_of_a_million_ticks(), DRTS_US(250), SLACK);
}
