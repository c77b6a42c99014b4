// A periodic task with two phases preempts main. Arguments: "forever", "input" (work as much as the
// first byte of standard input says), "varying FILE" (work more in every run) or "fail".
#include "testing.h"

static void* control(void* forever) {
  name_task("control");
  EXPECT_OK(drts_set_period(DRTS_US(500), 0, 0));
  for (int job = 0; job < 6 || forever != NULL; job++) {
    drts_phase("sense");
    work(DRTS_US(40));
    drts_phase("act");
    work(DRTS_US(80));
    drts_wait_next_period();
  }
  return NULL;
}

__attribute__((noinline)) static void churn(int rounds) {
  for (volatile int i = 0; i < rounds; i = i + 1) {
  }
}

int main(int argc, char** argv) {
  const char* mode = argc > 1 ? argv[1] : "";
  const pthread_t thread = start(1, control, strcmp(mode, "forever") == 0 ? argv : NULL);
  churn(300000);
  if (strcmp(mode, "input") == 0) {
    churn(getchar());
  } else if (strcmp(mode, "varying") == 0) {
    FILE* file = fopen(argv[2], "a");
    EXPECT(file != NULL);
    fputc('x', file);
    churn((int)ftell(file));
    fclose(file);
  }
  join(thread);
  puts("done");
  return strcmp(mode, "fail") == 0 ? 3 : 0;
}
