// Sizes in a static that nothing writes: a bank of short filters, and the peak of each band.
#include "bench.h"

enum { kMostBands = 32, kMostTaps = 8, kHistory = 64 };

static struct {
  int bands, taps, stride, shift;
} settings = {24, 4, 1, 6};

static int history[kHistory], weights[kMostTaps * kMostBands];
static int levels[kMostBands], peaks[kMostBands];

void filter(void) {
  for (int band = 0; band < settings.bands; band++) {
    int sum = 0;
    for (int tap = 0; tap < settings.taps; tap++) {
      sum += history[band * settings.stride + tap] * weights[tap * settings.bands + band];
    }
    levels[band] = sum >> settings.shift;
  }
}

void hold_peaks(void) {
  for (int band = 0; band < settings.bands; band++) {
    const int decayed = peaks[band] - peaks[band] / (1 << settings.shift);
    peaks[band] = levels[band] > decayed ? levels[band] : decayed;
  }
}

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 150000);
  uint32_t random = input_seed();
  for (int i = 0; i < kMostTaps * kMostBands; i++) {
    weights[i] = (int)(next_random(&random) % 64);
  }

  uint64_t checksum = 0;
  WHEN_DISTURBED(share_ints(history, kHistory, 0, 1023));
  WHEN_DISTURBED(watch(peaks, sizeof peaks));
  for (int round = 0; round < repeats; round++) {
    for (int i = 0; i < BOUND(1, kHistory); i++) {
      history[i] = (int)(next_random(&random) % 1024);
      filter();
      hold_peaks();
    }
    checksum = mix(checksum, peaks[round % kMostBands]);
  }
  print_checksum(checksum);
  return 0;
}
