#include <cstdio>
#include <cstdlib>

#include "core/check.h"

void drts::core::check_failed(const char* file, int line, const char* condition) {
  std::fprintf(stderr, "%s:%d: %s does not hold\n", file, line, condition);
  std::abort();
}
