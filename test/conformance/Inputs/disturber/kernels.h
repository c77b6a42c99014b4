// What the generated loop kernels work on, and call.
#pragma once

#ifdef __cplusplus
#include <exception>
#include <vector>
#endif

#include "disturber.h"

// A kernel's index is below kCells, and what it adds to one is below kMargin.
enum { kCells = 4096, kMargin = 512, kRoom = kCells + kMargin, kLinks = 256 };

// Kernels reach these only through their parameters, which may thus be `restrict`.
static uint32_t sources[kRoom], results[kRoom];

static uint32_t words[kRoom];
static uint16_t shorts[kRoom];
static uint8_t bytes[kRoom];
static float reals[kRoom];
static uint8_t links[kLinks];

static uint32_t total, factor;
static volatile uint32_t port;
static uint32_t tally;  // Accessed atomically.

struct shared {
  uint32_t* base;
  uint8_t* text;
  uint64_t sum;
  uint32_t scale;
  int inner;
};

static uint32_t spare[kRoom];
static struct shared shared = {words, bytes, 0, 3, 5};

static inline uint32_t small(uint32_t value) {
  return value * 5 + (value >> 7);
}

static inline uint32_t branchy(uint32_t value) {
  if (value % 4 == 0) {
    return value / (factor | 1);
  }
  return value & 16 ? value + total : value;
}

__attribute__((noinline, unused)) static uint32_t outlined(uint32_t value) {
  total += value;
  return value ^ factor;
}

__attribute__((noinline, unused)) static uint32_t looping(uint32_t value) {
  for (uint32_t i = 0, count = value % 16; i < count; i++) {
    value += words[i];
  }
  return value;
}

static inline uint32_t recursive(uint32_t value, uint32_t depth) {
  if (depth == 0) {
    return value + factor;
  }
  total ^= value;
  return recursive(value * 3, depth - 1) ^ (value & 1 ? recursive(value >> 1, depth / 2) : depth);
}

static inline uint32_t tail_recursive(uint32_t value, uint32_t depth) {
  return depth == 0 ? value : tail_recursive(value * 3 + words[depth], depth - 1);
}

static uint32_t (*indirect)(uint32_t) = small;

#ifdef __cplusplus
struct Stop {
  uint32_t value;
};

struct Scope {
  uint32_t value;
  ~Scope() { total = total * 3 + value; }
};

struct LoopingScope {
  uint32_t count;
  ~LoopingScope() {
    for (uint32_t i = 0; i < count; i++) {
      words[i] += factor;
    }
  }
};

struct ThrowingScope {
  uint32_t value;
  ~ThrowingScope() noexcept(false) {
    // A second exception in flight would end the program.
    if (value % 64 == 0 && std::uncaught_exceptions() == 0) {
      throw Stop{value};
    }
  }
};

static inline uint32_t checked(uint32_t value) {
  if (value % 64 == 0) {
    throw Stop{value};
  }
  return value >> 3;
}
#endif

static inline uint64_t bits_of(double value) {
  uint64_t bits;
  __builtin_memcpy(&bits, &value, sizeof bits);
  return bits;
}

static inline uint32_t least(uint32_t a, uint32_t b) {
  return a < b ? a : b;
}

// Where the disturber puts a bound that is now `offset` into its window of `span`.
__attribute__((noinline, unused)) static uint32_t moved(uint32_t offset, uint32_t span) {
  switch (draw_below(8)) {
    case 0:
      return draw_trips(span);
    case 1:
      return least(offset + 1 + draw_below(16), span);
    case 2:
      return offset - least(offset, 1 + draw_below(16));
    case 3:
      return draw_below(offset + 1);
    default:
      return offset;
  }
}

static void scramble_arrays(void) {
  scramble(sources, sizeof sources);
  scramble(results, sizeof results);
  scramble(words, sizeof words);
  scramble(shorts, sizeof shorts);
  scramble(bytes, sizeof bytes);
  scramble(links, sizeof links);
}

// Scalars are passed by value. The optimizer knows most about those whose address is never taken.
__attribute__((noinline)) static void disturb_data(void) {
  see(total);
  see(port);
  see(tally);
  see(shared.sum);
  total += (uint32_t)draw();
  factor = (uint32_t)draw();
  port = (uint32_t)draw();
  tally ^= (uint32_t)draw();
  shared.sum ^= draw();
  shared.scale = (uint32_t)draw();
  shared.inner = (int)draw_below(24) - 2;
  shared.base = draw_below(2) ? words : spare;
  shared.text = draw_below(2) ? bytes : (uint8_t*)words;
  indirect = draw_below(2) ? small : outlined;
  if (draw_below(8) == 0) {
    scramble_arrays();
  }
}

struct kernel {
  void (*call)(void);
  uint32_t preemptions;
};

// Each kernel gets about the same share of the preemptions, however long a call of it takes.
static void run_kernels(struct kernel* kernels, uint32_t count) {
  scramble_arrays();
  watch(sources, sizeof sources);
  watch(results, sizeof results);
  watch(words, sizeof words);
  watch(spare, sizeof spare);
  watch(shorts, sizeof shorts);
  watch(bytes, sizeof bytes);
  share_floats(reals, kRoom, -1, 1);
  disturb_with(disturb_data);
  start_disturber();
  for (uint32_t turn = 0;; turn++) {
    struct kernel* kernel = &kernels[turn % count];
    while (kernel->preemptions <= turn / count) {
      const uint32_t before = preemptions_so_far();
      kernel->call();
      kernel->preemptions += preemptions_so_far() - before;
    }
  }
}
