// The normal build's main: prints the ticks of a harness for its standard input.
#include <drts/drts.h>
#include <stdint.h>
#include <stdio.h>

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size);

static uint64_t ticks_of(int (*volatile function)(const uint8_t*, size_t), const uint8_t* data,
                         size_t size) {
  const uint64_t before = drts_ticks();
  function(data, size);
  return drts_ticks() - before;
}

static int nothing(const uint8_t* data, size_t size) {
  (void)data, (void)size;
  return 0;
}

int main(void) {
  uint8_t data[256];
  const size_t size = fread(data, 1, sizeof data, stdin);
  const uint64_t ticks = ticks_of(LLVMFuzzerTestOneInput, data, size) - ticks_of(nothing, data, 0);
  printf("%llu\n", (unsigned long long)ticks);
  return 0;
}
