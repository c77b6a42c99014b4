// An error-correcting decoder: Viterbi's, for the convolutional code of rate 1/2 and length 7.
#include "bench.h"

enum { kStates = 64, kBits = 256, kFirstTaps = 0171, kSecondTaps = 0133, kFar = 1 << 14 };

struct decoder {
  int states;
  uint8_t outputs[2 * kStates];
  uint16_t metrics[2][kStates];
  uint8_t choices[kBits][kStates];
};

static unsigned parity(unsigned bits) {
  unsigned odd = 0;
  for (; bits != 0; bits &= bits - 1) {
    odd ^= 1;
  }
  return odd;
}

static unsigned output_of(unsigned shift_register) {
  return parity(shift_register & kFirstTaps) << 1 | parity(shift_register & kSecondTaps);
}

static unsigned distance(unsigned output, const uint8_t* soft) {
  return (output & 2 ? 255 - soft[0] : soft[0]) / 8 + (output & 1 ? 255 - soft[1] : soft[1]) / 8;
}

void decode(struct decoder* decoder, const uint8_t* soft, int count, uint8_t* bits) {
  for (int state = 0; state < decoder->states; state++) {
    decoder->metrics[0][state] = state == 0 ? 0 : kFar;
  }
  for (int bit = 0; bit < count; bit++) {
    unsigned costs[4];
    for (unsigned output = 0; output < 4; output++) {
      costs[output] = distance(output, soft + 2 * bit);
    }
    const uint16_t* before = decoder->metrics[bit % 2];
    uint16_t* after = decoder->metrics[1 - bit % 2];
    for (int state = 0; state < decoder->states; state++) {
      const unsigned low = before[state / 2] + costs[decoder->outputs[state]];
      const unsigned high =
          before[(state + kStates) / 2] + costs[decoder->outputs[state + kStates]];
      decoder->choices[bit][state] = high < low;
      after[state] = (uint16_t)(high < low ? high : low);
    }
  }
  for (int bit = count - 1, state = 0; bit >= 0; bit--) {
    bits[bit] = state % 2;
    state = (state + kStates * decoder->choices[bit][state]) / 2;
  }
}

struct decoder decoder = {.states = kStates};

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 10000);
  static uint8_t soft[2 * kBits], bits[kBits];
  for (unsigned i = 0; i < 2 * kStates; i++) {
    decoder.outputs[i] = (uint8_t)output_of(i);
  }

  uint32_t random = input_seed();
  uint64_t checksum = 0;
  WHEN_DISTURBED(share_bytes(soft, sizeof soft, 0, 255));
  WHEN_DISTURBED(share_ints(&decoder.states, 1, kStates / 2, kStates));
  WHEN_DISTURBED(watch(decoder.metrics, sizeof decoder.metrics));
  for (int round = 0; round < repeats; round++) {
    unsigned shift_register = 0;
    for (int bit = 0; bit < kBits; bit++) {
      const uint32_t draw = next_random(&random);
      shift_register = (shift_register << 1 | (bit < kBits - 6 && draw >> 23)) % (2 * kStates);
      const unsigned output = output_of(shift_register);
      soft[2 * bit] = (uint8_t)((output & 2 ? 255 : 0) ^ draw % 140);
      soft[2 * bit + 1] = (uint8_t)((output & 1 ? 255 : 0) ^ draw / 256 % 140);
    }
    decode(&decoder, soft, BOUND(1, kBits), bits);
    for (int bit = 0; bit < kBits; bit += 8) {
      checksum = mix(checksum, bits[bit]);
    }
  }
  print_checksum(checksum);
  return 0;
}
