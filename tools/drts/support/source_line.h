#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace drts::tool {

// A line of a source file, counted from 1: trimmed, printable and not too long for a message.
std::optional<std::string> source_line(const std::string& path, uint32_t line);

}  // namespace drts::tool
