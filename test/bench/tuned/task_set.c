// Three periodic tasks with unlike code: a filter that is vectorized, a checksum, and a search that
// branches. The argument scales all their work.
#define _GNU_SOURCE
#include "periodic.h"

enum { kSamples = 1024, kTaps = 32, kKeys = 1 << 14 };

static int scale;
static uint32_t random_state;
static float signal_in[kSamples + kTaps];
static float signal_out[kSamples];
static uint32_t keys[kKeys];
static volatile uint32_t sink;

static void filter(void) {
  for (int pass = 0; pass < scale; pass++) {
    for (int tap = 0; tap < kTaps; tap++) {
      for (int i = 0; i < kSamples; i++) {
        signal_out[i] = signal_out[i] * 0.5F + signal_in[i + tap];
      }
    }
  }
}

static void checksum(void) {
  uint32_t crc = sink;
  for (int i = 0; i < 2000 * scale; i++) {
    crc ^= keys[i % kKeys] & 0xff;
    for (int bit = 0; bit < 8; bit++) {
      crc = crc >> 1 ^ (0xedb88320U & -(crc & 1));
    }
  }
  sink = crc;
}

static void search(void) {
  for (int i = 0; i < 1000 * scale; i++) {
    const uint32_t wanted = next_random(&random_state);
    int low = 0;
    for (int high = kKeys - 1; low < high;) {
      const int middle = (low + high) / 2;
      if (keys[middle] < wanted) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    sink = (uint32_t)low;
  }
}

int main(int argc, char** argv) {
  scale = repeat_count(argc, argv, 10);
  random_state = input_seed();
  for (int i = 0; i < kKeys; i++) {
    keys[i] = (uint32_t)i << 10 | next_random(&random_state) >> 14;
  }
  for (int i = 0; i < kSamples + kTaps; i++) {
    signal_in[i] = (float)next_real(&random_state);
  }
  struct Task tasks[] = {{.name = "filter", .priority = 30, .period_ms = 2, .job = filter},
                         {.name = "checksum", .priority = 20, .period_ms = 10, .job = checksum},
                         {.name = "search", .priority = 10, .period_ms = 40, .job = search}};
  run_tasks(tasks, 3, 1000);
  return 0;
}
