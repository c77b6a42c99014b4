// Accepts only what its own mutator makes: digits. A greater one costs more.
#include <stdint.h>
#include <stdlib.h>

static volatile int sink;

size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t max_size, unsigned seed) {
  for (size_t i = 0; i < max_size; ++i) {
    data[i] = i < size && data[i] >= '0' ? data[i] : '0';
  }
  data[seed / 10 % max_size] = '0' + seed % 10;
  return max_size;
}

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  // libFuzzer starts from a newline.
  for (size_t i = 0; i < size && size > 1; ++i) {
    if (data[i] < '0' || data[i] > '9') {
      abort();
    }
    for (int step = '0'; step < data[i]; ++step) {
      sink = step;
    }
  }
  return 0;
}
