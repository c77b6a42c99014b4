// How libc notes an attribute, such as a condition variable's clock, in an object of its own.
//
// Where it does so is private, and has changed within one release of a distribution. So a mark is
// learnt at start-up, from two objects that libc makes with and without the attribute.
#pragma once

#include <cstddef>
#include <cstdint>

namespace drts::platform {

class LibcMark {
 public:
  // Both objects must have been zero before libc initialized them.
  template <typename Object>
  static LibcMark between(const Object& plain, const Object& marked) {
    LibcMark mark;
    for (size_t word = 0; word < sizeof(Object) / sizeof(uint32_t); ++word) {
      const uint32_t bits = word_of(&plain, word) ^ word_of(&marked, word);
      if (bits != 0 && mark.is_known()) {
        return {};
      }
      if (bits != 0) {
        mark.word_ = word;
        mark.bits_ = bits;
        mark.value_ = word_of(&marked, word) & bits;
      }
    }
    return mark;
  }

  // False unless the two objects differed in exactly one 32-bit word.
  bool is_known() const { return bits_ != 0; }
  size_t word() const { return word_; }

  bool is_in(const void* object) const {
    return (word_of(object, word_) & bits_) == value_ && is_known();
  }

 private:
  // Another process may be changing the word's other bits.
  static uint32_t word_of(const void* object, size_t word) {
    return __atomic_load_n(static_cast<const uint32_t*>(object) + word, __ATOMIC_RELAXED);
  }

  size_t word_ = 0;
  uint32_t bits_ = 0;
  uint32_t value_ = 0;
};

}  // namespace drts::platform
