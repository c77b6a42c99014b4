// The process's mappings, as Linux lists them.
#pragma once

#include <fcntl.h>
#include <sys/syscall.h>

#include <array>
#include <cstdint>

#include "drts/format/text.h"
#include "platform/system_call.h"

namespace drts::platform {

// Calls visit(line) with the start of each line of a file. Returns false if it cannot be read.
template <typename Visit>
bool for_each_line(const char* path, Visit visit) {
  const long fd = system_call(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC);
  std::array<char, 1024> buffer{};
  Text<127> line;
  for (long size = 0; (size = system_call(SYS_read, fd, buffer.data(), buffer.size())) > 0;) {
    for (const char c : std::span(buffer).first(size)) {
      if (c == '\n') {
        visit(line.view());
        line.clear();
      } else {
        line.append(c);
      }
    }
  }
  system_call(SYS_close, fd);
  return fd >= 0;
}

// The number that `text` begins with, after any spaces.
inline uint64_t number_in(std::string_view text, uint64_t base) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  uint64_t number = 0;
  for (text = trim(text); !text.empty() && kDigits.find(text[0]) < base; text.remove_prefix(1)) {
    number = number * base + kDigits.find(text[0]);
  }
  return number;
}

struct Mapping {
  uintptr_t begin;
  uintptr_t end;
  std::string_view access;  // As "rw-p".
  bool is_anonymous;        // And has no name, as the heap and the stack do.
  bool has_file;
};

template <typename Visit>
bool for_each_mapping(Visit visit) {
  return for_each_line("/proc/self/maps", [&](std::string_view line) {
    const size_t space = line.find(' ');
    visit(Mapping{static_cast<uintptr_t>(number_in(line, 16)),
                  static_cast<uintptr_t>(number_in(slice(line, line.find('-') + 1), 16)),
                  slice(line, space + 1, space + 5), trim(line).ends_with(" 00:00 0"),
                  line.find(" 00:00 0 ") == std::string_view::npos});
  });
}

}  // namespace drts::platform
