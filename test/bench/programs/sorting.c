// Calls through pointers: a heap sort, a merge sort and a search, for elements of any size.
#include <string.h>

#include "bench.h"

enum { kItems = 200 };

struct item {
  int key;
  int order;
};

typedef int (*comparison)(const void*, const void*);

int by_key(const void* a, const void* b) {
  const int x = ((const struct item*)a)->key, y = ((const struct item*)b)->key;
  return (x > y) - (x < y);
}

int by_order(const void* a, const void* b) {
  return ((const struct item*)a)->order - ((const struct item*)b)->order;
}

static void exchange(char* a, char* b, size_t size) {
  for (size_t i = 0; i < size; i++) {
    const char kept = a[i];
    a[i] = b[i];
    b[i] = kept;
  }
}

static void sift(char* base, size_t root, size_t count, size_t size, comparison compare) {
  for (size_t child = 2 * root + 1; child < count; root = child, child = 2 * root + 1) {
    if (child + 1 < count && compare(base + child * size, base + (child + 1) * size) < 0) {
      child++;
    }
    if (compare(base + root * size, base + child * size) >= 0) {
      return;
    }
    exchange(base + root * size, base + child * size, size);
  }
}

void heap_sort(void* base, size_t count, size_t size, comparison compare) {
  for (size_t root = count / 2; root-- > 0;) {
    sift(base, root, count, size, compare);
  }
  while (count-- > 1) {
    exchange(base, (char*)base + count * size, size);
    sift(base, 0, count, size, compare);
  }
}

void merge_sort(struct item* items, struct item* spare, size_t count, comparison compare) {
  if (count < 2) {
    return;
  }
  const size_t half = count / 2;
  merge_sort(items, spare, half, compare);
  merge_sort(items + half, spare, count - half, compare);
  memcpy(spare, items, half * sizeof *items);
  for (size_t left = 0, right = half, to = 0; left < half; to++) {
    if (right < count && compare(&items[right], &spare[left]) < 0) {
      items[to] = items[right++];
    } else {
      items[to] = spare[left++];
    }
  }
}

size_t lower_bound(const void* wanted, const void* base, size_t count, size_t size,
                   comparison compare) {
  size_t low = 0;
  while (low < count) {
    const size_t middle = low + (count - low) / 2;
    if (compare((const char*)base + middle * size, wanted) < 0) {
      low = middle + 1;
    } else {
      count = middle;
    }
  }
  return low;
}

comparison orders[2] = {by_key, by_order};

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 10000);
  static struct item items[kItems], spare[kItems];
  uint32_t random = input_seed();
  for (int i = 0; i < kItems; i++) {
    items[i] = (struct item){(int)(next_random(&random) % 1000), i};
  }

  uint64_t checksum = 0;
  WHEN_DISTURBED(share_ints(&items[0].key, 2 * kItems, 0, 999));
  for (int round = 0; round < repeats; round++) {
    items[round % kItems].key = (int)(next_random(&random) % 1000);
    heap_sort(items, BOUND(2, kItems), sizeof *items, orders[0]);
    for (int i = 0; i < kItems; i += 4) {
      checksum = mix(checksum, lower_bound(&spare[i], items, kItems, sizeof *items, orders[0]));
    }
    merge_sort(items, spare, kItems, orders[1]);
  }
  print_checksum(checksum);
  return 0;
}
