// Values in the JSON files that are laid out for people to edit.
#pragma once

#include <cstdint>
#include <string>

namespace drts::tool {

// Whether it is valid UTF-8.
bool is_json_text(const std::string& text);

// In double quotes, with escapes. Bytes that are not UTF-8 become U+FFFD.
std::string json_string(const std::string& text);

// "1.5ms": exact, in the largest unit that it is at least one of. No file can hold over an hour.
std::string duration_text(int64_t ns);

}  // namespace drts::tool
