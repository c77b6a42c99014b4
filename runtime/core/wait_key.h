#pragma once

#include <cstdint>

namespace drts::core {

// Names something that tasks wait for. Keys are only told apart, so their values decide nothing.
class WaitKey {
 public:
  constexpr WaitKey() = default;
  WaitKey(const void* object) : bits_(reinterpret_cast<uintptr_t>(object)) {}

  uint64_t bits() const { return bits_; }
  bool operator==(const WaitKey&) const = default;

 private:
  uint64_t bits_ = 0;
};

}  // namespace drts::core
