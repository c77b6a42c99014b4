// Quicksort with the median of three as its pivot, which copes with sorted and with equal keys.
#include <stdint.h>
#include <string.h>

uint8_t keys[64];

static void swap(int a, int b) {
  const uint8_t key = keys[a];
  keys[a] = keys[b];
  keys[b] = key;
}

static uint8_t median(uint8_t a, uint8_t b, uint8_t c) {
  const uint8_t low = a < b ? a : b;
  const uint8_t high = a < b ? b : a;
  return c < low ? low : c > high ? high : c;
}

static void sort(int begin, int end) {
  if (end - begin < 2) {
    return;
  }
  const uint8_t pivot = median(keys[begin], keys[(begin + end) / 2], keys[end - 1]);
  int less = begin;
  int more = end;
  for (int i = begin; i < more;) {
    if (keys[i] < pivot) {
      swap(less++, i++);
    } else if (keys[i] > pivot) {
      swap(i, --more);
    } else {
      ++i;
    }
  }
  sort(begin, less);
  sort(more, end);
}

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  size = size < sizeof keys ? size : sizeof keys;
  memcpy(keys, data, size);
  sort(0, (int)size);
  return 0;
}
