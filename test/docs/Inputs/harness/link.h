// What the harness in docs/fitting.md takes for granted.
#pragma once

#include <stddef.h>
#include <stdint.h>

struct link {
  uint8_t queue[8];
  size_t length;
};

void decode_frame(struct link* link, const uint8_t* data, size_t size);
