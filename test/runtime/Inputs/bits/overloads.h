// Checks calls as glibc has for clang since 2.40, under _FORTIFY_SOURCE: through overloads that are
// also passed the size of their buffer.
#pragma once

#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define SIZED const __attribute__((pass_object_size(1)))
#define OVERLOAD extern inline __attribute__((always_inline, gnu_inline, overloadable))

int plain_poll(struct pollfd* watched, nfds_t count, int time_out) __asm__("poll");

OVERLOAD int poll(struct pollfd* SIZED watched, nfds_t count, int time_out) {
  return plain_poll(watched, count, time_out);
}

OVERLOAD char* strncpy(char* SIZED to, const char* from, size_t size) {
  return __builtin___strncpy_chk(to, from, size, __builtin_object_size(to, 1));
}

static inline __attribute__((overloadable)) int printf(const char* SIZED format, ...) {
  va_list list;
  va_start(list, format);
  const int result = vprintf(format, list);
  va_end(list);
  return result;
}
