// Fixed-point filters whose orders are set at run time: a cascade of biquads, and a decimating FIR.
#include <string.h>

#include "bench.h"

enum { kFrame = 64, kStages = 4, kTaps = 24, kChannels = 3 };

struct cascade {
  int stages;
  const int16_t* coefficients;  // b0, b1, b2, a1 and a2 of each stage, in Q14.
  int16_t* delays;
};

struct decimator {
  int taps;
  int factor;
  const int16_t* coefficients;
  int16_t* history;
};

static int16_t saturate(int64_t value) {
  return (int16_t)(value > INT16_MAX ? INT16_MAX : value < INT16_MIN ? INT16_MIN : value);
}

void run_cascade(const struct cascade* filter, int16_t* samples, int count) {
  for (int stage = 0; stage < filter->stages; stage++) {
    const int16_t* c = filter->coefficients + 5 * stage;
    int16_t* d = filter->delays + 4 * stage;
    for (int i = 0; i < count; i++) {
      const int64_t sum = (int64_t)c[0] * samples[i] + (int64_t)c[1] * d[0] + (int64_t)c[2] * d[1] -
                          (int64_t)c[3] * d[2] - (int64_t)c[4] * d[3];
      d[1] = d[0];
      d[0] = samples[i];
      d[3] = d[2];
      d[2] = samples[i] = saturate(sum >> 14);
    }
  }
}

int run_decimator(const struct decimator* filter, const int16_t* input, int count,
                  int16_t* output) {
  memcpy(filter->history + filter->taps - 1, input, count * sizeof *input);
  int made = 0;
  for (int start = 0; start < count; start += filter->factor) {
    int32_t sum = 0;
    for (int tap = 0; tap < filter->taps; tap++) {
      sum += filter->history[start + tap] * filter->coefficients[tap];
    }
    output[made++] = saturate(sum >> 15);
  }
  memmove(filter->history, filter->history + count, (filter->taps - 1) * sizeof *input);
  return made;
}

struct cascade cascades[kChannels];
struct decimator decimators[kChannels];

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 120000);
  static const int16_t low_pass[5] = {1106, 2212, 1106, -18727, 6763};
  static int16_t sections[5 * kStages], window[kTaps];
  static int16_t delays[kChannels][4 * kStages], histories[kChannels][kTaps + kFrame];
  for (int i = 0; i < 5 * kStages; i++) {
    sections[i] = low_pass[i % 5];
  }
  for (int i = 0; i < kTaps; i++) {
    window[i] = (int16_t)(12 * (i + 1) * (kTaps - i));
  }
  for (int i = 0; i < kChannels; i++) {
    cascades[i] = (struct cascade){kStages - i, sections, delays[i]};
    decimators[i] = (struct decimator){kTaps - 4 * i, 2 << i, window, histories[i]};
  }

  uint32_t random = input_seed();
  uint64_t checksum = 0;
  WHEN_DISTURBED(share_bytes(delays, sizeof delays, 0, 255));
  WHEN_DISTURBED(share_ints(&cascades[0].stages, 1, 0, kStages));
  WHEN_DISTURBED(share_ints(&decimators[0].taps, 1, 1, kTaps));
  for (int round = 0; round < repeats; round++) {
    for (int channel = 0; channel < kChannels; channel++) {
      int16_t frame[kFrame], decimated[kFrame];
      for (int i = 0; i < kFrame; i++) {
        frame[i] = (int16_t)(next_random(&random) >> 8);
      }
      run_cascade(&cascades[channel], frame, BOUND(1, kFrame));
      const int count = run_decimator(&decimators[channel], frame, kFrame, decimated);
      checksum = mix(checksum, (uint16_t)decimated[round % count]);
    }
  }
  print_checksum(checksum);
  return 0;
}
