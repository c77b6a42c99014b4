// Parses a telemetry frame: "TLM1", and then records of a type, a length and a payload.
//
// Samples are the usual record, and are costly for each byte. The slow path is a record of options
// that starts with "compat=" and the version 0x1987. Its letters must all differ, and each is
// compared with those before it. So it is cheaper than samples until it is long, and one wrong byte
// ends it.
#include <stdint.h>
#include <string.h>

enum { kSamples = 'S', kOptions = 'O' };

uint32_t checksum;

static void add_samples(const uint8_t* samples, size_t count) {
  for (size_t i = 0; i < count; ++i) {
    checksum ^= samples[i];
    for (int bit = 0; bit < 8; ++bit) {
      checksum = checksum >> 1 ^ (0xedb88320 & -(checksum & 1));
    }
  }
}

static int check_letters(const uint8_t* letters, size_t count) {
  for (size_t i = 0; i < count; ++i) {
    if ((uint8_t)((letters[i] | 0x20) - 'a') >= 26) {
      return 0;
    }
    for (size_t j = 0; j < i; ++j) {
      if (letters[j] == letters[i]) {
        return 0;
      }
      checksum = checksum * 31 + letters[j] % letters[i];
    }
  }
  return 1;
}

static int read_options(const uint8_t* text, size_t size) {
  if (size < 9 || memcmp(text, "compat=", 7) != 0 || (text[7] | text[8] << 8) != 0x1987) {
    return 1;
  }
  return check_letters(text + 9, size - 9);
}

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 4 || memcmp(data, "TLM1", 4) != 0) {
    return 0;
  }
  for (size_t at = 4; at + 2 <= size && data[at + 1] <= size - at - 2; at += 2 + data[at + 1]) {
    if (data[at] == kSamples) {
      add_samples(data + at + 2, data[at + 1]);
    } else if (data[at] != kOptions || !read_options(data + at + 2, data[at + 1])) {
      break;
    }
  }
  return 0;
}
