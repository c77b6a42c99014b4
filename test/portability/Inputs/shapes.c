#include "shapes.h"

#include <stdarg.h>

Byte next_byte(Byte s, int8_t step) {
  s.a += step;
  return s;
}

ThreeBytes next_three_bytes(ThreeBytes s, bool swap) {
  return swap ? (ThreeBytes){s.c, s.a + 1, s.b} : s;
}

Pair next_pair(Pair s) {
  const Pair next = {s.b, s.a + s.b + 1};
  return next;
}

Triple next_triple(Triple s, Pair p) {
  if (p.a & 1) {
    return s;
  }
  return (Triple){s.b ^ p.a, s.c + next_pair(p).b, s.a / (p.b | 1)};
}

Padded next_padded(Padded s) {
  s.value = s.value * 5 + s.value % 1000003 + s.tag++;
  return s;
}

Packed next_packed(Packed s) {
  s.value += s.tag++;
  return s;
}

Floats next_floats(Floats s, float gain) {
  return (Floats){s.y * gain + 1, s.z * gain + s.x / 4, s.x * gain + 3};
}

Doubles next_doubles(Doubles s) {
  for (int32_t i = 0; i < 4; i++) {
    s.v[i] = s.v[i] * 0.3 + s.v[(i + 1) % 4] * 0.6 + i;
  }
  return s;
}

Mixed next_mixed(Mixed s, double sample) {
  s.mean += (sample - s.mean) / (++s.count % 16 + 1);
  return s;
}

Large next_large(Large s, uint32_t index) {
  s.head = next_pair(s.head);
  s.words[index % 22] += s.head.a;
  return s;
}

Word next_word(Word s) {
  s.bytes[s.word % 4] += 7;
  return s;
}

Bits next_bits(Bits s) {
  s.mode++;
  s.trim = s.armed ? s.trim / 2 : -(int32_t)s.mode;
  s.wide += s.count;
  return s;
}

// The division is exact, as each target's library rounds others in its own way.
double complex next_complex(double complex z, float complex w) {
  return z * w / (2.0 * I) + 1;
}

uint32_t spill(Pair a, Padded b, Triple c, Mixed d, Floats e, Doubles f, Doubles g, Pair h,
               Padded i, Large j) {
  return a.a + b.tag + c.c + d.count + (int32_t)(e.z + f.v[1] + g.v[3]) + h.b + i.value +
         j.words[21];
}

static uint32_t next_argument(char type, va_list* arguments) {
  switch (type) {
    case 'i':
      return va_arg(*arguments, int32_t);
    case 'l':
      return va_arg(*arguments, uint64_t) >> 7;
    case 'd':
      return (int32_t)va_arg(*arguments, double);
    case 's':
      return *va_arg(*arguments, const char*);
    case 'P':
      return va_arg(*arguments, Pair).b;
    case 'M':
      return va_arg(*arguments, Mixed).count;
    case 'F':
      return (int32_t)va_arg(*arguments, Floats).y;
    case 'C':
      return (int32_t)creal(va_arg(*arguments, double complex));
    default: {
      const Large large = va_arg(*arguments, Large);
      return large.head.a + large.words[3];
    }
  }
}

uint32_t sum_of(const char* types, ...) {
  va_list arguments;
  va_list again;
  va_start(arguments, types);
  va_copy(again, arguments);
  uint32_t sum = va_arg(again, uint32_t);
  va_end(again);
  for (; *types != '\0'; types++) {
    sum += next_argument(*types, &arguments);
  }
  va_end(arguments);
  return sum;
}
