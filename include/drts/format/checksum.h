// The checksum of the binary formats.
#pragma once

#include <cstdint>
#include <string_view>

namespace drts {

// FNV-1a. Any change to one byte, or to the salt, changes it.
constexpr uint32_t checksum_of(std::string_view bytes, uint32_t salt = 0) {
  uint32_t sum = 2'166'136'261U ^ salt;
  for (const char byte : bytes) {
    sum = (sum ^ static_cast<uint8_t>(byte)) * 16'777'619;
  }
  return sum;
}

}  // namespace drts
