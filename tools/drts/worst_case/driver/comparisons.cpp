// What the covered copies call in place of libc's comparisons. Each records its operands, which is
// how keywords are found. libFuzzer's own interceptors would slow the timed code too.
#include <strings.h>

#include <cstring>

#include "operands.h"

namespace {

using drts::worst_case::kLongestOperand;
using drts::worst_case::View;

View block(const void* start, size_t size) {
  return {static_cast<const uint8_t*>(start), size};
}

View text(const char* start, size_t most = kLongestOperand) {
  return block(start, strnlen(start, std::min(most, kLongestOperand)));
}

}  // namespace

extern "C" {

void __sanitizer_weak_hook_memcmp(void*, const void*, const void*, size_t, int);
void __sanitizer_weak_hook_memmem(void*, const void*, size_t, const void*, size_t, void*);
void __sanitizer_weak_hook_strcasecmp(void*, const char*, const char*, int);
void __sanitizer_weak_hook_strcmp(void*, const char*, const char*, int);
void __sanitizer_weak_hook_strncasecmp(void*, const char*, const char*, size_t, int);
void __sanitizer_weak_hook_strncmp(void*, const char*, const char*, size_t, int);
void __sanitizer_weak_hook_strstr(void*, const char*, const char*, char*);

#define DRTS_REPORT(function, ...)                                                    \
  const auto result = function(__VA_ARGS__);                                          \
  __sanitizer_weak_hook_##function(__builtin_return_address(0), __VA_ARGS__, result); \
  return result

#define DRTS_COMPARE(function, view_a, view_b, ...)                               \
  if (function(__VA_ARGS__) != 0) {                                               \
    drts::worst_case::note_operands(__builtin_return_address(0), view_a, view_b); \
  }                                                                               \
  DRTS_REPORT(function, __VA_ARGS__)

int __drts_covered_bcmp(const void* a, const void* b, size_t size) {
  DRTS_COMPARE(memcmp, block(a, size), block(b, size), a, b, size);
}

int __drts_covered_memcmp(const void* a, const void* b, size_t size) {
  DRTS_COMPARE(memcmp, block(a, size), block(b, size), a, b, size);
}

void* __drts_covered_memmem(const void* where, size_t size, const void* word, size_t word_size) {
  DRTS_REPORT(memmem, where, size, word, word_size);
}

int __drts_covered_strcasecmp(const char* a, const char* b) {
  DRTS_COMPARE(strcasecmp, text(a), text(b), a, b);
}

int __drts_covered_strcmp(const char* a, const char* b) {
  DRTS_COMPARE(strcmp, text(a), text(b), a, b);
}

int __drts_covered_strncasecmp(const char* a, const char* b, size_t size) {
  DRTS_COMPARE(strncasecmp, text(a, size), text(b, size), a, b, size);
}

int __drts_covered_strncmp(const char* a, const char* b, size_t size) {
  DRTS_COMPARE(strncmp, text(a, size), text(b, size), a, b, size);
}

char* __drts_covered_strstr(char* where, const char* word) {
  DRTS_REPORT(strstr, where, word);
}

}  // extern "C"
