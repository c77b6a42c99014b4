// What an input comes from, in terms that outlast a change to the code.
#pragma once

#include <cstdint>
#include <string_view>

#include "core/mix.h"
#include "drts/format/text.h"

namespace drts::host {

struct Source {
  // Which of its recorded inputs changed code gets.
  enum class Order : uint8_t {
    kInTurn,     // The next.
    kByTime,     // The one that was taken nearest to now, as from a sensor.
    kWhenReady,  // The next if it has come by now, or else EAGAIN.
  };

  // One of its aspects or parts, such as a request to a device or a file in a folder.
  Source part(std::string_view name, uint64_t number = 0, Order in = Order::kInTurn) const {
    const uint64_t hash = core::mix(core::mix(key, hash_text(name)), number);
    return {static_cast<uint32_t>(hash) | 1, in};
  }

  Source data() const { return part("data", 0, Order::kWhenReady); }

  uint32_t key = 0;  // 0 if the name of the call says enough.
  Order order = Order::kInTurn;
};

}  // namespace drts::host
