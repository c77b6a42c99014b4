// Short telemetry frames: two CRCs, Fletcher's sum, and byte stuffing there and back.
#include "bench.h"

enum { kFrames = 32, kMostBytes = 128, kFlag = 0x7e, kEscape = 0x7d };

static uint32_t crc32_table[256];

static void make_table(void) {
  for (uint32_t byte = 0; byte < 256; byte++) {
    uint32_t crc = byte;
    for (int bit = 0; bit < 8; bit++) {
      crc = crc & 1 ? crc >> 1 ^ 0xedb88320 : crc >> 1;
    }
    crc32_table[byte] = crc;
  }
}

uint32_t crc32(const uint8_t* bytes, size_t size) {
  uint32_t crc = UINT32_MAX;
  while (size-- > 0) {
    crc = crc32_table[(crc ^ *bytes++) & 0xff] ^ crc >> 8;
  }
  return ~crc;
}

uint16_t crc16(const uint8_t* bytes, size_t size) {
  uint16_t crc = 0xffff;
  for (size_t i = 0; i < size; i++) {
    crc ^= (uint16_t)(bytes[i] << 8);
    for (int bit = 0; bit < 8; bit++) {
      if (crc & 0x8000) {
        crc = (uint16_t)(crc << 1 ^ 0x1021);
      } else {
        crc = (uint16_t)(crc << 1);
      }
    }
  }
  return crc;
}

uint16_t fletcher(const uint8_t* bytes, size_t size) {
  uint16_t low = 0, high = 0;
  for (size_t i = 0; i < size; i++) {
    low = (low + bytes[i]) % 255;
    high = (high + low) % 255;
  }
  return (uint16_t)(high << 8 | low);
}

size_t stuff(const uint8_t* bytes, size_t size, uint8_t* line) {
  size_t length = 0;
  for (size_t i = 0; i < size; i++) {
    if (bytes[i] == kFlag || bytes[i] == kEscape) {
      line[length++] = kEscape;
      line[length++] = bytes[i] ^ 0x20;
    } else {
      line[length++] = bytes[i];
    }
  }
  line[length++] = kFlag;
  return length;
}

struct receiver {
  uint8_t frame[kMostBytes];
  size_t size;
  int escaped;
};

// Returns whether the byte ends a frame.
int receive(struct receiver* receiver, uint8_t byte) {
  if (byte == kFlag) {
    return 1;
  }
  if (byte == kEscape) {
    receiver->escaped = 1;
  } else if (receiver->size < kMostBytes) {
    receiver->frame[receiver->size++] = receiver->escaped ? byte ^ 0x20 : byte;
    receiver->escaped = 0;
  }
  return 0;
}

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 10000);
  static uint8_t frames[kFrames][kMostBytes];
  static struct receiver receiver;
  make_table();
  uint32_t random = input_seed();
  for (int i = 0; i < kFrames * kMostBytes; i++) {
    frames[i / kMostBytes][i % kMostBytes] = (uint8_t)next_random(&random);
  }

  uint64_t checksum = 0;
  WHEN_DISTURBED(share_bytes(frames, sizeof frames, 0, 255));
  WHEN_DISTURBED(watch(receiver.frame, sizeof receiver.frame));
  for (int round = 0; round < repeats; round++) {
    for (int i = 0; i < BOUND(1, kFrames); i++) {
      uint8_t line[2 * kMostBytes + 1];
      const size_t size = 8 + frames[i][0] % (kMostBytes - 8);
      frames[i][1 + round % 7] = (uint8_t)checksum;
      const size_t length = stuff(frames[i], size, line);
      receiver.size = 0;
      for (size_t at = 0; at < length && !receive(&receiver, line[at]); at++) {
      }
      require(UNLESS_DISTURBED(receiver.size == size), "a frame was lost");
      checksum = mix(checksum, crc32(receiver.frame, receiver.size));
      checksum = mix(checksum, crc16(frames[i], size) ^ fletcher(frames[i], size));
    }
  }
  print_checksum(checksum);
  return 0;
}
