// The task that preempts a program under test. At each preemption it hashes the program's memory,
// prints the hash, and then rewrites some of that memory.
//
// DISTURBER="SLICE LEAP LIMIT" in the environment gives the least budget in ticks; a longer one,
// or 0, for after each 50 slices with no call of disturb_with; and the preemption at which to end
// the program, or 0.
//
// This is built without drts, so none of these calls can be preempted.
#pragma once

// NOLINTBEGIN(modernize-*): this is C too.
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

void start_disturber(void);
uint32_t preemptions_so_far(void);

// Has `disturb` called at each preemption from now on, in place of the one before. It may be null.
void disturb_with(void (*disturb)(void));

void see(uint64_t value);
void see_bytes(const void* bytes, size_t size);
void scramble(void* bytes, size_t size);

// Both tasks draw from one sequence, so a draw on the wrong side of a preemption shows too.
uint64_t draw(void);
uint32_t draw_below(uint32_t limit);
// From 0 to `most`. Each order of magnitude is as likely as the next, up to dozens of slices'
// worth.
uint32_t draw_trips(uint32_t most);

// These add memory to what is hashed at each preemption. It must hold no padding and no pointers.
void watch(const void* bytes, size_t size);
// An element that lies in [low, high] may also be replaced by any other value that does.
void share_bytes(const void* bytes, size_t count, uint8_t low, uint8_t high);
void share_ints(const int* values, size_t count, int low, int high);
void share_floats(const float* values, size_t count, float low, float high);
void share_doubles(const double* values, size_t count, double low, double high);
// Gives up the memory at `start`, and all that was added after it. Null gives up everything.
void unshare_from(const void* start);

struct varied_bound {
  int value, low, high;
};

// A bound that starts at `high`, and that the disturber moves within [low, high]. The linker
// gathers these, so that reading one is a plain load with no call to register it.
#define VARIED_BOUND(low, high)                                                                    \
  __extension__({                                                                                  \
    __attribute__((used, section("varied_bounds"))) static struct varied_bound bound = {high, low, \
                                                                                        high};     \
    bound.value;                                                                                   \
  })

#ifdef __cplusplus
}

// Has the disturber resize a vector of numbers within its present size, which never moves them.
template <typename Vector>
void share_size(const Vector* vector) {
  static Vector* shared;
  static uint32_t size;
  shared = const_cast<Vector*>(vector);
  size = vector->size();
  disturb_with([] { shared->resize(size - draw_below(size / 2 + 1)); });
}
#endif
// NOLINTEND(modernize-*)
