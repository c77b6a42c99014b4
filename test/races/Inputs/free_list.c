// A lock-free list of free blocks with the ABA fault. One thread must stop before its swap, and the
// other when it has put back the first block and still holds the second.
//
// Preemptions: 2
#include <stdatomic.h>

#include "common.h"

#define BLOCKS 8
#define INDEX_MASK 0xff

// The first free block's index. In the mended program the higher bits count the changes.
static atomic_uint top;
static atomic_uint next_free[BLOCKS];
static atomic_bool is_in_use[BLOCKS];

static unsigned new_top(unsigned old, unsigned index) {
#ifdef MENDED
  return (old | INDEX_MASK) + 1 + index;
#else
  (void)old;
  return index;
#endif
}

static unsigned allocate(void) {
  unsigned old = top;
  while (!atomic_compare_exchange_strong(&top, &old, new_top(old, next_free[old & INDEX_MASK]))) {
  }
  const unsigned block = old & INDEX_MASK;
  const int was_in_use = atomic_exchange(&is_in_use[block], 1);
  assert(!was_in_use);
  return block;
}

static void give_back(unsigned block) {
  is_in_use[block] = 0;
  unsigned old = top;
  do {
    next_free[block] = old & INDEX_MASK;
  } while (!atomic_compare_exchange_strong(&top, &old, new_top(old, block)));
}

static void* messenger(void* unused) {
  for (int message = 0; message < 3; ++message) {
    work(240);
    const unsigned header = allocate();
    const unsigned body = allocate();
    give_back(header);
    work(2);
    give_back(body);
  }
  return unused;
}

int main(void) {
  for (unsigned block = 0; block < BLOCKS; ++block) {
    next_free[block] = (block + 1) % BLOCKS;
  }
  RUN_THREADS(messenger, messenger);
}
