// A block cipher, a byte at a time as on a small CPU: AES-128 in counter mode.
#include <string.h>

#include "bench.h"

enum { kBlock = 16, kRounds = 10, kMessageBytes = 1024 };

static uint8_t substitute[256];

static uint8_t twice(uint8_t x) {
  return (uint8_t)(x << 1 ^ (x >> 7) * 0x1b);
}

static uint8_t rotated(uint8_t x, int by) {
  return (uint8_t)(x << by | x >> (8 - by));
}

// 3 generates the field, so the inverse of its nth power is its (255 - n)th.
static void make_substitution(void) {
  uint8_t powers[255] = {1};
  for (int n = 1; n < 255; n++) {
    powers[n] = powers[n - 1] ^ twice(powers[n - 1]);
  }
  substitute[0] = 0x63;
  for (int n = 0; n < 255; n++) {
    const uint8_t x = powers[(255 - n) % 255];
    substitute[powers[n]] =
        x ^ rotated(x, 1) ^ rotated(x, 2) ^ rotated(x, 3) ^ rotated(x, 4) ^ 0x63;
  }
}

static void expand_key(const uint8_t* key, uint8_t* keys) {
  memcpy(keys, key, kBlock);
  uint8_t constant = 1;
  for (int i = kBlock; i < (kRounds + 1) * kBlock; i += 4) {
    for (int j = 0; j < 4; j++) {
      const uint8_t last =
          i % kBlock == 0 ? substitute[keys[i - 4 + (j + 1) % 4]] : keys[i - 4 + j];
      keys[i + j] = keys[i - kBlock + j] ^ last;
    }
    if (i % kBlock == 0) {
      keys[i] ^= constant;
      constant = twice(constant);
    }
  }
}

static void add_key(uint8_t* state, const uint8_t* key) {
  for (int i = 0; i < kBlock; i++) {
    state[i] ^= key[i];
  }
}

static void substitute_and_shift(uint8_t* state) {
  uint8_t before[kBlock];
  memcpy(before, state, kBlock);
  for (int column = 0; column < 4; column++) {
    for (int row = 0; row < 4; row++) {
      state[4 * column + row] = substitute[before[4 * ((column + row) % 4) + row]];
    }
  }
}

static void mix_columns(uint8_t* state) {
  for (uint8_t* column = state; column < state + kBlock; column += 4) {
    const uint8_t first = column[0];
    const uint8_t all = column[0] ^ column[1] ^ column[2] ^ column[3];
    for (int row = 0; row < 4; row++) {
      column[row] ^= all ^ twice(column[row] ^ (row < 3 ? column[row + 1] : first));
    }
  }
}

static void encrypt_block(uint8_t* state, const uint8_t* keys) {
  add_key(state, keys);
  for (int round = 1; round <= kRounds; round++) {
    substitute_and_shift(state);
    if (round < kRounds) {
      mix_columns(state);
    }
    add_key(state, keys + round * kBlock);
  }
}

static void encrypt(uint8_t* message, int size, const uint8_t* keys, uint8_t* counter) {
  for (int start = 0; start + kBlock <= size; start += kBlock) {
    uint8_t pad[kBlock];
    memcpy(pad, counter, kBlock);
    encrypt_block(pad, keys);
    add_key(message + start, pad);
    for (int i = kBlock - 1; i >= 0 && ++counter[i] == 0; i--) {
    }
  }
}

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 40000);
  static uint8_t message[kMessageBytes], keys[(kRounds + 1) * kBlock], counter[kBlock];
  make_substitution();
  expand_key(message, keys);
  encrypt(message, kBlock, keys, counter);
  require(message[0] == 0x66 && message[15] == 0x2e, "this is not AES");

  uint32_t random = input_seed();
  for (int i = 0; i < kMessageBytes; i++) {
    message[i] = (uint8_t)next_random(&random);
  }
  uint64_t checksum = 0;
  WHEN_DISTURBED(share_bytes(message, sizeof message, 0, 255));
  WHEN_DISTURBED(share_bytes(keys, sizeof keys, 0, 255));
  for (int round = 0; round < repeats; round++) {
    expand_key(message, keys);
    encrypt(message, BOUND(kBlock, kMessageBytes), keys, counter);
    checksum = mix(checksum, message[round % kMessageBytes]);
  }
  print_checksum(checksum);
  return 0;
}
