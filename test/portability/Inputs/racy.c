// Races on what C lowers differently for each target and at each -O level.
#include <stdatomic.h>

#include "observer.h"
#include "shapes.h"

static struct {
  Byte byte;
  ThreeBytes three_bytes;
  Pair pair;
  Triple triple;
  Padded padded;
  Packed packed;
  Floats floats;
  Doubles doubles;
  Mixed mixed;
  Large large;
  Word word;
  Bits bits;
  double complex z;
  float complex w;
  uint32_t depth;
  uint32_t ring[16];
  atomic_uint events;
} shared;

static void see_integers(void) {
  see(shared.byte.a);
  see(shared.three_bytes.a + (shared.three_bytes.b << 8) + (shared.three_bytes.c << 16));
  see(shared.pair.a + 3 * shared.pair.b);
  see(shared.triple.a + 3 * shared.triple.b + 5 * shared.triple.c);
  see(shared.padded.tag + 3 * shared.padded.value);
  see(shared.packed.tag + 3 * shared.packed.value);
  see(shared.mixed.count);
  see(shared.large.head.a + 3 * shared.large.head.b);
  for (int32_t i = 0; i < 22; i++) {
    see(shared.large.words[i]);
  }
  see(shared.word.word);
  see(shared.bits.mode + 8 * shared.bits.armed + 16 * shared.bits.count);
  see(shared.bits.trim);
  see(shared.bits.wide);
  see(shared.depth);
  for (int32_t i = 0; i < 16; i++) {
    see(shared.ring[i]);
  }
  see(shared.events);
}

static void see_reals(void) {
  see_real(shared.floats.x + shared.floats.y + shared.floats.z);
  for (int32_t i = 0; i < 4; i++) {
    see_real(shared.doubles.v[i]);
  }
  see_real(shared.mixed.mean);
  see_real(creal(shared.z));
  see_real(cimag(shared.z));
  see_real(crealf(shared.w) + 2 * cimagf(shared.w));
}

static void observe(uint32_t job) {
  see_integers();
  see_reals();
  const uint32_t noise = seen >> 32;
  shared.three_bytes.b = noise;
  shared.pair = (Pair){noise, job};
  shared.triple.c ^= noise;
  shared.padded.tag = noise;
  shared.packed.value++;
  shared.floats.y = (float)(noise % 9);
  shared.doubles.v[job % 4] = noise % 100;
  shared.mixed.count += 2;
  shared.large.words[job % 22] = noise;
  shared.bits.armed = noise & 1;
  shared.bits.count += job;
  shared.z = noise % 5 + (double)(job % 3) * I;
  shared.ring[job % 16] = noise;
  shared.events++;
}

static void pass_shared_structs(uint32_t round) {
  shared.byte = next_byte(shared.byte, -3);
  shared.three_bytes = next_three_bytes(shared.three_bytes, round % 3 != 0);
  shared.pair = next_pair(shared.pair);
  shared.triple = next_triple(shared.triple, shared.pair);
  shared.padded = next_padded(shared.padded);
  shared.packed = next_packed(shared.packed);
  shared.floats = next_floats(shared.floats, 0.3F);
  shared.doubles = next_doubles(shared.doubles);
  shared.mixed = next_mixed(shared.mixed, shared.floats.x);
  shared.large = next_large(shared.large, round);
  shared.word = next_word(shared.word);
  shared.bits = next_bits(shared.bits);
}

static Pair read_pair(const Pair* from) {
  return *from;
}

static Large read_large(void) {
  return shared.large;
}

static uint32_t pass_local_structs(uint32_t round) {
  Pair (*const step)(Pair) = next_pair;
  const Pair pair = step(next_pair(read_pair(&shared.large.head)));
  const Large large = next_large(read_large(), pair.a);
  Triple triple = {0};
  triple = next_triple(triple, round & 1 ? pair : shared.pair);
  next_doubles(shared.doubles);
  return spill(pair, shared.padded, triple, shared.mixed, next_floats(shared.floats, 0.5F),
               shared.doubles, (Doubles){{1, 2, 3, 4}}, shared.pair, next_padded(shared.padded),
               large);
}

static uint32_t pass_varargs(uint32_t round) {
  return sum_of("ildsPMFCL", round, shared.padded.value, shared.floats.x, "\xf0", shared.pair,
                shared.mixed, shared.floats, shared.z, shared.large) +
         sum_of("iiiiiiiiiddddddddd", 1, 2, 3, 4, 5, 6, 7, 8, shared.byte.a, 1.0, 2.0, 3.0, 4.0,
                5.0, 6.0, 7.0, 8.0, shared.mixed.mean);
}

static void change_bit_fields(uint32_t round) {
  shared.bits.count += shared.bits.mode;
  shared.bits.trim = (int32_t)(round % 64) - 32;
  shared.bits.armed = !shared.bits.armed;
  shared.bits.wide ^= shared.padded.value;
}

static void multiply_complex(uint32_t round) {
  shared.w = 0.5F + (float)(round % 4) / 8 * I;
  shared.z = next_complex(shared.z, shared.w);
  shared.z *= shared.w;
  shared.z += conj(shared.z) / 4;
}

// The jumps out of scopes become clean-up code where the front end marks lifetimes.
static uint32_t interpret(uint32_t value) {
  for (int32_t i = 0; i < 8; i++) {
    const uint32_t operand = shared.ring[(value + i) % 16];
    switch (operand % 11) {
      case 0:
        value += 3;
        __attribute__((fallthrough));
      case 1:
        value ^= operand;
        break;
      case 2:
      case 3: {
        const uint32_t digits[3] = {operand, value, 7};
        if (__builtin_expect(digits[value % 3] % 5 == 0, 0)) {
          return value;
        }
        continue;
      }
      case 7:
        goto done;
      case 9:
        break;
      default:
        value = value > operand && (value & 4) ? value - operand : value * 3;
    }
    shared.ring[i] += value;
  }
done:
  return value + 1;
}

static uint32_t descend(uint32_t n) {
  shared.depth++;
  const uint32_t sum = n < 2 ? shared.ring[n] : descend(n - 1) + descend(n - 2);
  shared.depth--;
  return sum;
}

static uint32_t common_divisor(uint32_t a, uint32_t b) {
  return b == 0 ? a : common_divisor(b, a % b);
}

static void blend(uint32_t* restrict to, const uint32_t* restrict from, int32_t count) {
  for (int32_t i = 0; i < count; i++) {
    *to += from[i];
  }
}

static uint32_t work(uint32_t round) {
  pass_shared_structs(round);
  uint32_t sum = pass_local_structs(round);
  sum += pass_varargs(round);
  change_bit_fields(round);
  multiply_complex(round);
  sum += interpret(sum);
  sum += descend(shared.pair.a % 5);
  sum += common_divisor(sum % 1000, shared.triple.c % 100);
  blend(&shared.ring[15], shared.large.words, 6);
  return sum + atomic_fetch_add(&shared.events, 2);
}

int main(void) {
  return race(work, 2000);
}
