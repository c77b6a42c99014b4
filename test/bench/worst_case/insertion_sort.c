// Worst for 64 bytes in strictly falling order.
#include <stdint.h>
#include <string.h>

uint8_t sorted[64];

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  size = size < sizeof sorted ? size : sizeof sorted;
  memcpy(sorted, data, size);
  for (size_t i = 1; i < size; ++i) {
    const uint8_t key = sorted[i];
    size_t j = i;
    for (; j > 0 && sorted[j - 1] > key; --j) {
      sorted[j] = sorted[j - 1];
    }
    sorted[j] = key;
  }
  return 0;
}
