// Where in the user's source an event has happened, for a message.
#pragma once

#include "firmware/image.h"

namespace drts::tool::firmware {

// "flight.c:43, in watch_link". If the image has no debug information, an address stands for the
// line. `return_address` is the one after a call.
std::string place_of_call(const Image& image, uint32_t return_address);

// The same for a kFault. One in the runtime, or at a bad address, is given by the call before it.
std::string place_of_fault(const Image& image, const fw::Event& fault);

}  // namespace drts::tool::firmware
