// The names of devices. A replay needs none of them to be there.
#pragma once

#include <algorithm>
#include <optional>
#include <string_view>

#include "posix/raw_call.h"

namespace drts::posix {

// By name, so that one that is absent is recorded as such.
bool is_device_path(std::string_view path);

// The position of the path among the arguments, for a function that tells whether a file is there.
consteval std::optional<size_t> tested_path(std::string_view function) {
  constexpr auto kFirst =
      std::to_array<std::string_view>({"access", "eaccess", "euidaccess", "lstat", "lstat64",
                                       "stat", "stat64", "__lstat64_time64", "__stat64_time64"});
  constexpr auto kSecond = std::to_array<std::string_view>(
      {"faccessat", "fstatat", "fstatat64", "statx", "__fstatat64_time64"});
  if (std::ranges::count(kFirst, function) != 0) {
    return 0;
  }
  return std::ranges::count(kSecond, function) != 0 ? std::optional<size_t>(1) : std::nullopt;
}

// Makes such a call, if it is on a device and the recording is of version 2, which has only
// whether it succeeded. A device that has gone looks like /dev/null.
std::optional<long> test_for_device(AnyFunction real, Words arguments, size_t path);

}  // namespace drts::posix
