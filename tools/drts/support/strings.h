// Text for people to read.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "drts/format/cpu_set.h"

namespace drts::tool {

__attribute__((format(printf, 1, 2))) std::string format(const char* pattern, ...);

bool is_utf8(std::string_view text);

// Text from a user or a file, with its control characters escaped, so that it stays on its line
// and cannot steer the terminal.
std::string printable(std::string_view text);

// A path or a name in a message: printable, and in single quotes.
std::string quote(std::string_view text);

// "1 run", "2 runs". The plural is the singular and an "s", unless it is given.
std::string count_of(int64_t count, std::string_view singular, std::string_view plural = {});

// "12.400 ms"
std::string milliseconds(int64_t ns);

// "0,2,3"
std::string cpu_list(CpuSet cpus);

std::string join(const std::vector<std::string>& parts, std::string_view separator);

}  // namespace drts::tool
