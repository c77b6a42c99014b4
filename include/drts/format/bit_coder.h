// Binary arithmetic coding: a bit that is nearly certain takes nearly no room.
//
// The encoder and the decoder have the same functions, so one piece of code can describe a format
// to both. Each takes the value to write, which the decoder ignores, and returns the one in the
// data.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

#include "drts/format/text.h"

namespace drts::trace {

// How likely a bit is to be 0, learnt from those before it. Zeroed memory knows nothing.
class Chance {
 public:
  static constexpr int kBits = 12;

  uint32_t of_zero() const { return static_cast<uint32_t>(kWhole / 2 + bias_); }
  void learn(bool bit) {
    const int chance = kWhole / 2 + bias_;
    bias_ = static_cast<int16_t>(bias_ + (bit ? -chance : kWhole - chance) / kInertia);
  }

 private:
  static constexpr int kWhole = 1 << kBits;
  static constexpr int kInertia = 16;

  int16_t bias_ = 0;
};

// The numbers that the bits so far leave open.
class CodeRange {
 public:
  uint32_t middle(const Chance& chance) const {
    return low_ + (width() >> Chance::kBits) * chance.of_zero();
  }

  // Calls shift(byte) for each leading byte that this settles.
  template <typename Shift>
  void narrow(Chance& chance, bool bit, Shift shift) {
    const uint32_t cut = middle(chance);
    low_ = bit ? cut + 1 : low_;
    not_high_ = bit ? not_high_ : ~cut;
    chance.learn(bit);
    for (; (low_ ^ ~not_high_) >> 24 == 0; low_ <<= 8, not_high_ <<= 8) {
      shift(static_cast<char>(low_ >> 24));
    }
  }

  uint32_t low() const { return low_; }

 private:
  uint32_t width() const { return ~not_high_ - low_; }

  uint32_t low_ = 0;
  uint32_t not_high_ = 0;
};

class BitEncoder {
 public:
  static constexpr bool kEncodes = true;
  static constexpr size_t kMostBytesPerBit = 4;

  // The caller sees to it that both have room.
  BitEncoder(char* coded, char* literals) : coded_(coded), literals_(literals) {}

  bool bit(Chance& chance, bool value) {
    range_.narrow(chance, value, [this](char byte) { coded_[coded_size_++] = byte; });
    return value;
  }

  // Bytes that are stored as they are.
  std::string_view literal(std::string_view bytes, size_t /*size*/) {
    std::ranges::copy(bytes, literals_ + literal_size_);
    literal_size_ += bytes.size();
    return bytes;
  }

  void finish() {
    for (int shift = 24; shift >= 0; shift -= 8) {
      coded_[coded_size_++] = static_cast<char>(range_.low() >> shift);
    }
  }

  size_t coded_size() const { return coded_size_; }
  size_t literal_size() const { return literal_size_; }

 private:
  char* coded_;
  char* literals_;
  size_t coded_size_ = 0;
  size_t literal_size_ = 0;
  CodeRange range_;
};

// Takes any bytes, and reads none past their end.
class BitDecoder {
 public:
  static constexpr bool kEncodes = false;

  constexpr BitDecoder() = default;
  BitDecoder(std::string_view coded, std::string_view literals)
      : coded_(coded), literals_(literals) {
    for (size_t i = 0; i < sizeof code_; ++i) {
      shift();
    }
  }

  bool bit(Chance& chance, bool /*value*/) {
    const bool value = code_ > range_.middle(chance);
    range_.narrow(chance, value, [this](char /*byte*/) { shift(); });
    return value;
  }

  // Gives fewer if there are no more.
  std::string_view literal(std::string_view /*bytes*/, size_t size) {
    const std::string_view bytes = slice(literals_, 0, size);
    literals_.remove_prefix(bytes.size());
    return bytes;
  }

 private:
  void shift() {
    code_ <<= 8;
    if (!coded_.empty()) {
      code_ |= static_cast<uint8_t>(coded_.front());
      coded_.remove_prefix(1);
    }
  }

  std::string_view coded_;
  std::string_view literals_;
  uint32_t code_ = 0;
  CodeRange range_;
};

// A number below 2 to the `Bits`, with a chance for each.
template <int Bits>
class Symbol {
 public:
  template <typename Coder>
  uint32_t code(Coder& coder, uint32_t value) {
    uint32_t node = 1;
    for (int bit = Bits - 1; bit >= 0; --bit) {
      node = 2 * node + (coder.bit(chances_[node], (value >> bit & 1) != 0) ? 1 : 0);
    }
    return node - (1 << Bits);
  }

 private:
  std::array<Chance, 1 << Bits> chances_{};
};

// Any number: how many bits it has, and then those.
class Number {
 public:
  template <typename Coder>
  uint64_t code(Coder& coder, uint64_t value) {
    const int width = static_cast<int>(std::min(width_.code(coder, std::bit_width(value)), 64U));
    uint64_t result = width != 0 ? 1 : 0;
    for (int bit = width - 2; bit >= 0; --bit) {
      Chance even;
      result = 2 * result + (coder.bit(even, (value >> bit & 1) != 0) ? 1 : 0);
    }
    return result;
  }

 private:
  Symbol<7> width_;
};

}  // namespace drts::trace
