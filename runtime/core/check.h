// Invariants, checked in every build.
#pragma once

namespace drts::core {

// Defined by whatever hosts the core.
[[noreturn]] void check_failed(const char* file, int line, const char* condition);

}  // namespace drts::core

#define DRTS_CHECK(condition)         \
  (__builtin_expect(!!(condition), 1) \
       ? void()                       \
       : ::drts::core::check_failed(__FILE_NAME__, __LINE__, #condition))
