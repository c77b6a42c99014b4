// A harness that misbehaves as its argument says, on inputs that start with "bad!".
#include <drts/drts.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char* mood = "";
static volatile int sink;

static int is(const char* name) {
  return strcmp(mood, name) == 0;
}

int LLVMFuzzerInitialize(int* argc, char*** argv) {
  mood = *argc > 1 ? (*argv)[1] : "";
  if (is("-fail-early")) {
    fputs("no calibration table\n", stderr);
    exit(3);
  }
  return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static int calls;
  if (is("-reject")) {
    return -1;
  }
  if (is("-wear-out") && ++calls == 100) {
    abort();
  }
  if (is("-lazy") && calls++ == 0) {
    for (int i = 0; i < 100000; ++i) {
      sink = i;
    }
  }
  if (is("-phases")) {
    drts_phase("decode");
    for (size_t i = 0; i < 100 * size; ++i) {
      sink = data[i % size];
    }
  }
  if (size < 4 || memcmp(data, "bad!", 4) != 0) {
    return 0;
  }
  if (is("-crash")) {
    fputs("a bad frame\n", stderr);
    abort();
  }
  if (is("-exit")) {
    exit(0);
  }
  if (is("-leak")) {
    char* volatile block = calloc(1, 1 << 16);
    memset(block, 1, 1 << 16);
  }
  while (is("-hang")) {
    sink = 0;
  }
  return 0;
}
