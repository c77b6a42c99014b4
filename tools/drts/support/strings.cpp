#include "support/strings.h"

#include <algorithm>
#include <cstdarg>
#include <cstdio>

#include "drts/format/number.h"
#include "drts/format/unicode.h"

namespace drts::tool {

std::string format(const char* pattern, ...) {
  va_list arguments;
  va_start(arguments, pattern);
  const int size = vsnprintf(nullptr, 0, pattern, arguments);
  va_end(arguments);
  std::string text(static_cast<size_t>(std::max(size, 0)), '\0');
  va_start(arguments, pattern);
  vsnprintf(text.data(), text.size() + 1, pattern, arguments);
  va_end(arguments);
  return text;
}

bool is_utf8(std::string_view text) {
  while (!text.empty() && utf8_length(text) != 0) {
    text.remove_prefix(utf8_length(text));
  }
  return text.empty();
}

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const size_t length = utf8_length(text);
    const std::string_view character = text.substr(0, std::max<size_t>(length, 1));
    const auto first = static_cast<unsigned char>(character.front());
    const auto last = static_cast<unsigned char>(character.back());
    if (length == 0 || first < 0x20 || first == 0x7f) {
      result += format("\\x%02x", first);
    } else if (first == 0xc2 && last < 0xa0) {
      // Terminals obey U+0080 to U+009F too.
      result += format("\\u%04x", last);
    } else if (character.starts_with("\xef\xbf") && last >= 0xbe) {
      // XML forbids these two.
      result += last == 0xbe ? "\\ufffe" : "\\uffff";
    } else {
      result += character;
    }
    text.remove_prefix(character.size());
  }
  return result;
}

std::string quote(std::string_view text) {
  return "'" + printable(text) + "'";
}

std::string count_of(int64_t count, std::string_view singular, std::string_view plural) {
  const std::string text = std::to_string(count) + " ";
  if (count == 1) {
    return text + std::string(singular);
  }
  return text + (plural.empty() ? std::string(singular) + "s" : std::string(plural));
}

std::string milliseconds(int64_t ns) {
  return format_ms(VirtualTime{ns}).c_str();
}

std::string cpu_list(CpuSet cpus) {
  std::string text;
  for (const uint32_t cpu : EachCpu{cpus}) {
    text += (text.empty() ? "" : ",") + std::to_string(cpu);
  }
  return text;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (const std::string& part : parts) {
    text.append(&part == parts.data() ? "" : separator).append(part);
  }
  return text;
}

}  // namespace drts::tool
