// A 1 kHz task over one that compresses a picture with the system's zlib. With an argument of 0,
// it makes no such call.
#define _GNU_SOURCE
#include <zlib.h>

#include "periodic.h"

enum { kWidth = 320, kHeight = 240 };

static int compresses;
static uint32_t random_state;

static void control(void) {
  static volatile uint32_t state;
  for (uint32_t i = 0; i < 20000; i++) {
    state = state * 3 + i;
  }
}

static void vision(void) {
  static unsigned char picture[kWidth * kHeight];
  static unsigned char packed[2 * sizeof picture];
  for (int i = 0; i < kWidth * kHeight; i++) {
    picture[i] =
        (unsigned char)((i % kWidth + i / kWidth) / 4 + (next_random(&random_state) >> 21));
  }
  uLongf size = sizeof packed;
  require(!compresses || compress2(packed, &size, picture, sizeof picture, 6) == Z_OK,
          "cannot compress");
}

int main(int argc, char** argv) {
  compresses = repeat_count(argc, argv, 1);
  random_state = input_seed();
  struct Task tasks[] = {{.name = "control", .priority = 80, .period_ms = 1, .job = control},
                         {.name = "vision", .priority = 40, .period_ms = 33, .job = vision}};
  run_tasks(tasks, 2, 1000);
  return 0;
}
