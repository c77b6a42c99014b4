// Types that the four ABIs pass and return in different ways: in integer registers, in
// floating-point registers, in both, on the stack, or through a hidden pointer.
#pragma once

#include <complex.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
  uint8_t a;
} Byte;

typedef struct {
  uint8_t a, b, c;
} ThreeBytes;

typedef struct {
  uint32_t a, b;
} Pair;

typedef struct {
  uint32_t a, b, c;
} Triple;

typedef struct {
  uint8_t tag;
  uint64_t value;
} Padded;

typedef struct __attribute__((packed)) {
  uint8_t tag;
  uint32_t value;
} Packed;

typedef struct {
  float x, y, z;
} Floats;

typedef struct {
  double v[4];
} Doubles;

typedef struct {
  uint32_t count;
  double mean;
} Mixed;

typedef struct {
  Pair head;
  uint32_t words[22];
} Large;

typedef union {
  uint32_t word;
  uint8_t bytes[4];
} Word;

typedef struct {
  uint32_t mode : 3;
  int32_t trim : 7;
  bool armed : 1;
  uint32_t count : 21;
  uint64_t wide : 40;
} Bits;

// These are in a file of their own, so that they keep to the ABI unless LTO inlines them.
Byte next_byte(Byte s, int8_t step);
ThreeBytes next_three_bytes(ThreeBytes s, bool swap);
Pair next_pair(Pair s);
Triple next_triple(Triple s, Pair p);
Padded next_padded(Padded s);
Packed next_packed(Packed s);
Floats next_floats(Floats s, float gain);
Doubles next_doubles(Doubles s);
Mixed next_mixed(Mixed s, double sample);
Large next_large(Large s, uint32_t index);
Word next_word(Word s);
Bits next_bits(Bits s);
double complex next_complex(double complex z, float complex w);

// Has more arguments than any target has registers.
uint32_t spill(Pair a, Padded b, Triple c, Mixed d, Floats e, Doubles f, Doubles g, Pair h,
               Padded i, Large j);

// Each letter of `types` names the type of one more argument.
uint32_t sum_of(const char* types, ...);
