// A frame takes longer the more of its bytes are odd.
#include "link.h"

void decode_frame(struct link* link, const uint8_t* data, size_t size) {
  for (size_t i = 0; i < size; i++) {
    if (data[i] % 2 != 0) {
      link->queue[link->length++ % sizeof link->queue] = data[i];
    }
  }
}
