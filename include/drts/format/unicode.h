// UTF-8 and UTF-16, with no heap and no locale.
#pragma once

#include <bit>

#include "drts/format/text.h"

namespace drts {

// The length of the well-formed UTF-8 sequence that starts `text`, which is not empty, or 0.
constexpr size_t utf8_length(std::string_view text) {
  constexpr std::array<uint32_t, 5> kLeast{0, 0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<unsigned char>(text[0]);
  const auto length = static_cast<size_t>(std::countl_one(lead));
  if (length == 0) {
    return 1;
  }
  if (length == 1 || length >= kLeast.size() || length > text.size()) {
    return 0;
  }
  uint32_t code = lead & (0x7fU >> length);
  for (const char c : slice(text, 1, length)) {
    if ((c & 0xc0) != 0x80) {
      return 0;
    }
    code = code << 6 | (c & 0x3f);
  }
  const bool is_surrogate = (code & ~0x7ffU) == 0xd800;
  return code >= kLeast[length] && code <= 0x10ffff && !is_surrogate ? length : 0;
}

// Appends a Unicode code point as UTF-8.
template <size_t Capacity>
void append_utf8(Text<Capacity>& text, uint32_t code) {
  if (code < 0x80) {
    text.append(static_cast<char>(code));
    return;
  }
  const int trailing = 1 + (code >= 0x800 ? 1 : 0) + (code >= 0x10000 ? 1 : 0);
  text.append(static_cast<char>((0xff80U >> trailing) | (code >> (6 * trailing))));
  for (int i = trailing - 1; i >= 0; --i) {
    text.append(static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3f)));
  }
}

// Joins UTF-16 code units into code points.
class Utf16Decoder {
 public:
  template <size_t Capacity>
  void append(Text<Capacity>& text, uint32_t unit) {
    if ((unit & 0xfc00) == 0xd800) {
      pending_ = 0x10000 + ((unit & 0x3ff) << 10);
      return;
    }
    append_utf8(text,
                pending_ != 0 && (unit & 0xfc00) == 0xdc00 ? pending_ + (unit & 0x3ff) : unit);
    pending_ = 0;
  }

 private:
  uint32_t pending_ = 0;
};

}  // namespace drts
