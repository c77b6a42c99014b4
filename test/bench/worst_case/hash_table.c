// Puts 16-bit keys into a table with linear probing. Worst for distinct keys with one hash.
#include <stdint.h>
#include <string.h>

enum { kSlots = 256, kMostKeys = 32 };

uint32_t slots[kSlots];  // A key plus one.

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  memset(slots, 0, sizeof slots);
  for (size_t i = 0; i < size / 2 && i < kMostKeys; ++i) {
    const uint32_t key = data[2 * i] | data[2 * i + 1] << 8;
    uint32_t slot = key * 2654435761U >> 24;
    while (slots[slot] != 0 && slots[slot] != key + 1) {
      slot = (slot + 1) % kSlots;
    }
    slots[slot] = key + 1;
  }
  return 0;
}
