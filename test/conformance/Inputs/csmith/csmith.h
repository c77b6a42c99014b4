// Stands in for Csmith's own header, which takes longer to compile than most of the programs do.
#pragma once

#include <limits.h>
#include <stdint.h>

#define STATIC static
#define FUNC_NAME(name) (safe_##name)
#define UNDEFINED(value) (value)
#define LOG_INDEX
#define LOG_EXEC
#define UNSAFE_FLOAT  // The programs have no floating point, and its checks need <math.h>.
#include <csmith/safe_math.h>

int printf(const char* format, ...);

static uint64_t crc32_context;

static void platform_main_begin(void) {}

static void crc32_gentab(void) {}

__attribute__((noinline)) static void transparent_crc(uint64_t value, const char* name, int print) {
  crc32_context = (crc32_context ^ value ^ (crc32_context >> 29)) * 0x9e3779b97f4a7c15;
  if (print) {
    printf("%s: %llx\n", name, (unsigned long long)value);
  }
}

static void platform_main_end(uint64_t checksum, int print) {
  printf("checksum = %llx\n", (unsigned long long)checksum);
}
