// Places in the user's source.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace drts::tool {

// A line of a source file, counted from 1, as it stands there. Only a few thousand bytes are read.
std::optional<std::string> raw_source_line(const std::string& path, uint32_t line);

// The same trimmed, printable and not too long for a message.
std::optional<std::string> source_line(const std::string& path, uint32_t line);

// "link.c:41", printable.
std::string place_text(const std::string& path, uint32_t line);

// Whether the file is a header that a package has installed.
bool is_installed_header(const std::string& path);

}  // namespace drts::tool
