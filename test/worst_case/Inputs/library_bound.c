// Most ticks and lowest rate part ways: 'w' works in counted code, and 's' has libc scan a long
// text for a fixed charge.
#include <stdint.h>
#include <string.h>

static char text[1 << 18];
static const char* volatile start = text;
static volatile size_t sink;

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (text[0] == '\0') {
    memset(text, 'x', sizeof text - 1);
  }
  if (size > 0 && data[0] == 's') {
    sink = strlen(start);
  }
  for (int i = 0; size > 0 && data[0] == 'w' && i < 2000; ++i) {
    sink = i;
  }
  return 0;
}
