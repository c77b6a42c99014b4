#include "camera.h"

#include <array>

#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STBI_WRITE_NO_STDIO
#include <stb/stb_image_write.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace {

constexpr int kWidth = 128;
constexpr int kHeight = 96;

// The brightness of the ground at a point, averaged over the exposure.
uint8_t expose(uint32_t x, uint32_t y) {
  constexpr uint32_t kSamples = 16;
  uint32_t light = 0;
  for (uint32_t i = 0; i < kSamples; ++i) {
    const uint32_t spot = x * 0x9e3779b1 + (y + i) * 0x85ebca6b;
    light += (spot ^ (spot >> 15)) * 0x2c1b3c6d >> 24;
  }
  return static_cast<uint8_t>(light / kSamples);
}

void add_to_checksum(void* checksum, void* png, int size) {
  uint32_t& sum = *static_cast<uint32_t*>(checksum);
  sum = XXH32(png, static_cast<size_t>(size), sum);
}

}  // namespace

void Camera::take_picture(const AttitudeFilter& attitude) {
  std::array<uint8_t, kWidth * kHeight> pixels{};
  float last_roll = attitude.roll();
  for (int row = 0; row < kHeight; ++row) {
    const float roll = attitude.roll();
    torn_rows_ += roll != last_roll ? 1 : 0;
    last_roll = roll;
    const int shift = static_cast<int>(roll * 100'000);
    for (int column = 0; column < kWidth; ++column) {
      pixels[row * kWidth + column] = expose(column + shift, distance_);
    }
    ++distance_;
  }
  stbi_write_png_to_func(add_to_checksum, &checksum_, kWidth, kHeight, 1, pixels.data(), kWidth);
}
