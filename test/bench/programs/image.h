// The input of the codec programs.
#ifndef DRTS_TEST_BENCH_PROGRAMS_IMAGE_H_
#define DRTS_TEST_BENCH_PROGRAMS_IMAGE_H_

#include "bench.h"

enum { kWidth = 192, kHeight = 128, kChannels = 3, kImageBytes = kWidth * kHeight * kChannels };

// Gradients, edges and a little noise, so that it compresses about as well as a photograph.
static inline void draw_image(unsigned char* pixels, uint32_t* random) {
  for (int y = 0; y < BOUND(kHeight / 2, kHeight); y++) {
    for (int x = 0; x < BOUND(kWidth / 2, kWidth); x++) {
      const int tile = (x / 24 + y / 16) % 2 * 40;
      for (int channel = 0; channel < kChannels; channel++) {
        const int gradient = (x * (channel + 1) + y * (kChannels - channel)) / 4;
        *pixels++ = (unsigned char)(gradient + tile + (next_random(random) >> 21));
      }
    }
  }
}

#endif  // DRTS_TEST_BENCH_PROGRAMS_IMAGE_H_
