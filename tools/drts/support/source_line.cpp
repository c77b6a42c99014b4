#include "support/source_line.h"

#include <filesystem>
#include <fstream>
#include <limits>

#include "drts/format/text.h"
#include "support/strings.h"

namespace drts::tool {

std::optional<std::string> raw_source_line(const std::string& path, uint32_t line) {
  // The path comes from a trace. A pipe or a device might never end.
  std::error_code ignored;
  if (line == 0 || !std::filesystem::is_regular_file(path, ignored)) {
    return std::nullopt;
  }
  std::ifstream file(path);
  for (uint32_t i = 1; i < line && file.good(); ++i) {
    file.ignore(std::numeric_limits<std::streamsize>::max(), '\n');
  }
  std::array<char, 4096> text{};
  if (!file.get(text.data(), text.size())) {
    return std::nullopt;
  }
  return text.data();
}

std::optional<std::string> source_line(const std::string& path, uint32_t line) {
  constexpr size_t kLongest = 200;
  std::optional<std::string> text = raw_source_line(path, line);
  if (!text) {
    return std::nullopt;
  }
  std::ranges::replace(*text, '\t', ' ');
  return printable(slice(trim(*text), 0, kLongest));
}

std::string place_text(const std::string& path, uint32_t line) {
  return printable(base_name(path)) + ":" + std::to_string(line);
}

bool is_installed_header(const std::string& path) {
  return path.starts_with("/usr/") && path.find("/include/") != std::string::npos;
}

}  // namespace drts::tool
