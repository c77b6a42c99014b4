// Containers in C: uthash's table and sorted list keep the tracks of a radar.
#include <uthash.h>
#include <utlist.h>

#include "bench.h"

enum { kTracks = 192, kIds = 400, kReports = 256 };

struct track {
  uint32_t id;
  int range;
  int age;
  struct track* prev;
  struct track* next;
  UT_hash_handle hh;
};

static struct track* by_id;
static struct track* active;
static struct track* unused;

static int nearer(const struct track* a, const struct track* b) {
  return a->range - b->range;
}

// NOLINTBEGIN(readability-function-cognitive-complexity,clang-analyzer-*): these are uthash's.
static void report(uint32_t id, int range) {
  struct track* track;
  HASH_FIND(hh, by_id, &id, sizeof id, track);
  if (track == NULL && unused != NULL) {
    track = unused;
    DL_DELETE(unused, track);
    track->id = id;
    HASH_ADD(hh, by_id, id, sizeof id, track);
    DL_APPEND(active, track);
  }
  if (track != NULL) {
    track->range = range;
    track->age = 0;
  }
}

static void sweep(void) {
  struct track* track;
  struct track* later;
  DL_FOREACH_SAFE(active, track, later) {
    if (++track->age > 1) {
      HASH_DEL(by_id, track);
      DL_DELETE(active, track);
      DL_PREPEND(unused, track);
    }
  }
  DL_SORT(active, nearer);
}
// NOLINTEND(readability-function-cognitive-complexity,clang-analyzer-*)

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 20000);
  static struct track tracks[kTracks];
  for (int i = 0; i < kTracks; i++) {
    DL_APPEND(unused, &tracks[i]);
  }

  uint32_t random = input_seed();
  uint64_t checksum = 0;
  WHEN_DISTURBED(share_bytes(&random, sizeof random, 0, 255));
  WHEN_DISTURBED(share_ints(&tracks[0].range, 1, 0, 9999));
  for (int round = 0; round < repeats; round++) {
    for (int i = 0; i < BOUND(1, kReports); i++) {
      const uint32_t id = next_random(&random) % kIds;
      report(id, (int)(id * 24 + next_random(&random) % 64));
    }
    sweep();
    const struct track* track;
    DL_FOREACH(active, track) {
      checksum = mix(checksum, track->id);
    }
  }
  print_checksum(checksum);
  return 0;
}
