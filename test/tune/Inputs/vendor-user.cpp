// A 1 kHz task over one that makes long calls into a prebuilt library. Both allocate.
#include <cstdint>

#include "testing.h"
#include "vendor.h"

namespace {

uintptr_t addresses = 0;
int64_t latest = 0;

void* control(void* /*unused*/) {
  name_task("control");
  EXPECT_OK(drts_set_period(DRTS_MS(1), 0, 0));
  const int64_t start = now();
  void* blocks[8]{};
  for (int job = 1; job <= 60; ++job) {
    drts_wait_next_period();
    const int64_t late = now() - start - job * DRTS_MS(1);
    latest = late > latest ? late : latest;
    free(blocks[job % 8]);
    blocks[job % 8] = malloc(100 + 5000 * job);
    addresses = addresses * 31 + reinterpret_cast<uintptr_t>(blocks[job % 8]);
  }
  return nullptr;
}

void* vision(void* /*unused*/) {
  name_task("vision");
  EXPECT_OK(drts_set_period(DRTS_MS(15), 0, 0));
  for (int job = 0; job < 3; ++job) {
    char* const result = vendor_work(static_cast<char*>(malloc(64)));
    addresses = addresses * 31 + reinterpret_cast<uintptr_t>(result);
    EXPECT_EQ(result[100], 1);
    free(realloc(result, 900000));

    long long began = 0;
    long long ended = 0;
    vendor_locked(&began, &ended);
    try {
      vendor_call([] { throw 7; });
    } catch (int) {
      printf("locked for %lld ms\n", (ended - began) / DRTS_MS(1));
    }
    drts_wait_next_period();
  }
  return nullptr;
}

}  // namespace

int main() {
  const pthread_t high = start(80, control, nullptr);
  join(start(40, vision, nullptr));
  join(high);
  printf("addresses %zx\nlate by %d ms\n", static_cast<size_t>(addresses),
         static_cast<int>(latest / DRTS_MS(1)));
}
