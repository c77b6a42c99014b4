#include "disturber.h"

#include <inttypes.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
  // A sleep of t ns leaves the program a budget of a*t - b - G. By default, a is 1.
  kDefaultB = 5000,
  kDefaultG = 2048,
  // Budgets vary by this and a quarter of the slice, so they end on every tick of an iteration.
  kJitterTicks = 64,
  kSlicesPerLeap = 50,
  kMaxRegions = 16,
  kRewritesPerRegion = 4,
};

enum Element { kWatched, kByte, kInt, kFloat, kDouble };

struct region {
  void* start;
  size_t count;
  size_t element_size;
  enum Element element;
  double low, high;
};

extern struct varied_bound __start_varied_bounds[] __attribute__((weak));
extern struct varied_bound __stop_varied_bounds[] __attribute__((weak));

static const uint64_t kGolden = UINT64_C(0x9e3779b97f4a7c15);

static uint32_t slice, leap, limit;
static uint32_t preemptions, slices_in_one_part;
static uint64_t seen;
static uint64_t random_state;
static void (*program_disturb)(void);
static struct region regions[kMaxRegions];
static size_t region_count;

static void require(int condition, const char* message) {
  if (!condition) {
    fprintf(stderr, "disturber: %s\n", message);
    exit(EXIT_FAILURE);
  }
}

static uint64_t stir(uint64_t value) {
  value = (value ^ (value >> 32)) * kGolden;
  return value ^ (value >> 29);
}

void see(uint64_t value) {
  seen = stir(seen + value + 1);
}

// Running sums are several times as fast as see(), and still depend on each word's place.
void see_bytes(const void* bytes, size_t size) {
  const unsigned char* next = bytes;
  uint64_t sum = 0;
  uint64_t sum_of_sums = 0;
  for (; size >= sizeof sum; size -= sizeof sum, next += sizeof sum) {
    uint64_t word;
    memcpy(&word, next, sizeof word);
    sum += word;
    sum_of_sums += sum;
  }
  see(sum);
  see(sum_of_sums);
  for (; size > 0; size--) {
    see(*next++);
  }
}

uint64_t draw(void) {
  random_state += kGolden;
  return stir(stir(random_state));
}

uint32_t draw_below(uint32_t end) {
  return (uint32_t)((draw() >> 32) * end >> 32);
}

uint32_t draw_trips(uint32_t most) {
  // Long loops must be rare, or few budgets would end near the start or the end of one.
  const uint32_t affordable = draw_below(16) == 0 ? 4 * slice : slice / 4;
  if (most > affordable) {
    most = affordable;
  }
  if (most == 0 || draw_below(8) == 0) {
    return most;
  }
  const uint32_t bits = 32 - __builtin_clz(most);
  return draw_below((most >> draw_below(bits)) + 1);
}

void scramble(void* bytes, size_t size) {
  uint64_t state = draw();
  for (size_t i = 0; i + sizeof state <= size; i += sizeof state) {
    const uint64_t word = stir(state += kGolden);
    memcpy((char*)bytes + i, &word, sizeof word);
  }
}

static void add_region(const void* start, size_t count, size_t element_size, enum Element element,
                       double low, double high) {
  require(region_count < kMaxRegions, "too much is shared");
  regions[region_count++] = (struct region){(void*)start, count, element_size, element, low, high};
}

void watch(const void* bytes, size_t size) {
  add_region(bytes, size, 1, kWatched, 0, 0);
}

void share_bytes(const void* bytes, size_t count, uint8_t low, uint8_t high) {
  add_region(bytes, count, 1, kByte, low, high);
}

void share_ints(const int* values, size_t count, int low, int high) {
  add_region(values, count, sizeof *values, kInt, low, high);
}

void share_floats(const float* values, size_t count, float low, float high) {
  add_region(values, count, sizeof *values, kFloat, low, high);
}

void share_doubles(const double* values, size_t count, double low, double high) {
  add_region(values, count, sizeof *values, kDouble, low, high);
}

void unshare_from(const void* start) {
  while (region_count > 0) {
    if (regions[--region_count].start == start) {
      return;
    }
  }
}

static double replacement(const struct region* region, double old) {
  if (old < region->low || old > region->high) {
    return old;
  }
  const double width = region->high - region->low;
  if (region->element == kByte || region->element == kInt) {
    return region->low + draw_below((uint32_t)width + 1);
  }
  return region->low + width * draw_below(1 << 20) / (1 << 20);
}

static void rewrite_element(const struct region* region) {
  void* element = (char*)region->start + draw_below(region->count) * region->element_size;
  switch (region->element) {
    case kWatched:
      break;
    case kByte:
      *(uint8_t*)element = (uint8_t)replacement(region, *(uint8_t*)element);
      break;
    case kInt:
      *(int*)element = (int)replacement(region, *(int*)element);
      break;
    case kFloat:
      *(float*)element = (float)replacement(region, *(float*)element);
      break;
    case kDouble:
      *(double*)element = replacement(region, *(double*)element);
      break;
  }
}

static void disturb_all(void) {
  for (size_t i = 0; i < region_count; i++) {
    see_bytes(regions[i].start, regions[i].count * regions[i].element_size);
  }
  if (program_disturb != NULL) {
    program_disturb();
  }
  for (size_t i = 0; i < region_count; i++) {
    for (int j = 0; j < kRewritesPerRegion && regions[i].count > 0; j++) {
      rewrite_element(&regions[i]);
    }
  }
  for (struct varied_bound* bound = __start_varied_bounds; bound != __stop_varied_bounds; bound++) {
    bound->value = bound->low + (int)draw_below(bound->high - bound->low + 1);
  }
}

// With short slices alone, a run of any bearable length would see only the start of the program.
static void grant_slice(void) {
  const int leaps = ++slices_in_one_part % kSlicesPerLeap == 0 && leap > slice;
  const uint32_t budget = (leaps ? leap : slice) + draw_below(kJitterTicks + slice / 4);
  const struct timespec time = {.tv_nsec = (long)budget + kDefaultB + kDefaultG};
  require(nanosleep(&time, NULL) == 0, "cannot sleep");
}

static void* run_disturber(void* unused) {
  (void)unused;
  do {
    grant_slice();
    disturb_all();
    printf("preemption %" PRIu32 " saw %016" PRIx64 "\n", ++preemptions, seen);
  } while (preemptions != limit);
  exit(EXIT_SUCCESS);
}

static uint32_t read_number(char** text) {
  const char* start = *text;
  const uint32_t number = strtoul(start, text, 10);
  require(*text != start, "DISTURBER needs three numbers");
  return number;
}

void start_disturber(void) {
  char* text = getenv("DISTURBER");
  require(text != NULL, "DISTURBER is not set");
  slice = read_number(&text);
  leap = read_number(&text);
  limit = read_number(&text);
  random_state = slice;

  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
  pthread_attr_setschedpolicy(&attributes, SCHED_FIFO);
  pthread_attr_setschedparam(&attributes, &(struct sched_param){.sched_priority = 1});
  pthread_t task;
  require(pthread_create(&task, &attributes, run_disturber, NULL) == 0, "cannot start");
  pthread_attr_destroy(&attributes);
}

uint32_t preemptions_so_far(void) {
  return preemptions;
}

void disturb_with(void (*disturb)(void)) {
  program_disturb = disturb;
  slices_in_one_part = 0;
}
