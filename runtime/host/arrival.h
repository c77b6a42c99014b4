// Something from outside that ends a wait or sends a signal.
#pragma once

#include "drts/format/recording.h"

namespace drts::host {

struct Arrival : recording::Arrival {
  // Of a signal's value that is a 64-bit pointer. Unless it is 0, it is the record's text.
  uint32_t upper_value = 0;
};

}  // namespace drts::host
