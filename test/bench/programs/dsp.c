// Short loops that vectorize: a matrix product and a fixed-point FIR filter.
#include "bench.h"

enum { kOrder = 96, kSamples = 4096, kTaps = 64 };

// The kernels are not inlined, so that their sizes are unknown, as they are in a library.
__attribute__((noinline)) void multiply(float* restrict product, const float* left,
                                        const float* right, int order) {
  for (int i = 0; i < order; i++) {
    for (int j = 0; j < order; j++) {
      product[i * order + j] = 0;
    }
    for (int k = 0; k < order; k++) {
      for (int j = 0; j < order; j++) {
        product[i * order + j] += left[i * order + k] * right[k * order + j];
      }
    }
  }
}

__attribute__((noinline)) void filter(int16_t* output, const int16_t* input, int samples,
                                      const int16_t* coefficients, int taps) {
  for (int i = 0; i < samples; i++) {
    int32_t sum = 0;
    for (int j = 0; j < taps; j++) {
      sum += input[i + j] * coefficients[j];
    }
    output[i] = (int16_t)(sum >> 15);
  }
}

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 1800);
  static float left[kOrder * kOrder], right[kOrder * kOrder], product[kOrder * kOrder];
  static int16_t input[kSamples + kTaps], output[kSamples], coefficients[kTaps];
  uint32_t random = input_seed();
  for (int i = 0; i < kOrder * kOrder; i++) {
    left[i] = (float)next_real(&random);
    right[i] = (float)next_real(&random);
  }
  for (int i = 0; i < kSamples + kTaps; i++) {
    input[i] = (int16_t)(next_real(&random) * INT16_MAX);
  }
  for (int i = 0; i < kTaps; i++) {
    coefficients[i] = (int16_t)(next_real(&random) * INT16_MAX / kTaps);
  }

  uint64_t checksum = 0;
  WHEN_DISTURBED(share_floats(left, kOrder * kOrder, -1, 1));
  WHEN_DISTURBED(share_floats(right, kOrder * kOrder, -1, 1));
  WHEN_DISTURBED(share_bytes(input, sizeof input, 0, 255));
  WHEN_DISTURBED(watch(product, sizeof product));
  WHEN_DISTURBED(watch(output, sizeof output));
  for (int round = 0; round < repeats; round++) {
    const int element = round % (kOrder * kOrder);
    left[element] = (float)next_real(&random);
    multiply(product, left, right, BOUND(1, kOrder));
    checksum = mix_real(checksum, product[element]);

    const int sample = round % kSamples;
    input[sample] = (int16_t)(next_real(&random) * INT16_MAX);
    filter(output, input, BOUND(0, kSamples), coefficients, BOUND(0, kTaps));
    checksum = mix(checksum, (uint16_t)output[sample]);
  }
  print_checksum(checksum);
  return 0;
}
