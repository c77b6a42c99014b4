// UTF-8 and UTF-16 through RapidJSON's codecs, which need neither the heap nor a locale.
#pragma once

#include <rapidjson/encodings.h>
#include <rapidjson/memorystream.h>
#include <rapidjson/stream.h>

#include "drts/format/text.h"

namespace drts {

// The length of the well-formed UTF-8 sequence that starts `text`, which is not empty, or 0.
inline size_t utf8_length(std::string_view text) {
  rapidjson::MemoryStream bytes(text.data(), text.size());
  unsigned code_point = 0;
  return rapidjson::UTF8<>::Decode(bytes, &code_point) ? bytes.Tell() : 0;
}

// Converts UTF-16 in the byte order of the machine. `utf8` needs three bytes for each code unit.
// Returns the end of the output. A high surrogate with no low one after it is dropped.
inline char* utf16_to_utf8(std::u16string_view units, char* utf8) {
  rapidjson::InsituStringStream output(utf8);
  output.PutBegin();
  while (!units.empty()) {
    const std::array<char16_t, 2> next{units[0], units.size() > 1 ? units[1] : u'\0'};
    rapidjson::GenericStringStream<rapidjson::UTF16<char16_t>> input(next.data());
    unsigned code_point = units[0];
    const bool is_valid = rapidjson::UTF16<char16_t>::Decode(input, &code_point);
    if (is_valid || input.Tell() == 1) {
      rapidjson::UTF8<>::Encode(output, code_point);
    }
    units.remove_prefix(is_valid ? input.Tell() : 1);
  }
  return output.dst_;
}

}  // namespace drts
