// A long frame overflows the queue.
#include <string.h>

#include "link.h"

void decode_frame(struct link* link, const uint8_t* data, size_t size) {
  memcpy(link->queue, data, size);
}
