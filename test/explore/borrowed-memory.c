// Short runs borrow one process's memory. Nothing that one does to it may show in the next, and a
// run that was wrongly started would have to be made again from the start, which this counts.
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs --drts-preempt=access %s -o app
// RUN: for deed in write grow patch protect unmap discard; do \
// RUN:   %explore --runs 60 --strategy aimed -- sh -c 'exec 9>boots; exec ./app $0' $deed < /dev/null \
// RUN:     | grep 'No failure in 60 runs' && awk 'END { exit NR > 15 }' boots || exit 1; done
#include <sys/mman.h>

#include "testing.h"

#define PAGE 4096
#define PAGES 2048

static _Alignas(PAGE) const volatile char constant[2 * PAGE] = {1};
static _Alignas(PAGE) volatile char initialized[4 * PAGE] = {1};
static volatile char zeros[PAGES * PAGE];
static _Thread_local volatile char own;
static volatile char *touched, *untouched, *heap_end;
static _Atomic int count;

static void* add(void* unused) {
  for (int i = 0; i < 8; ++i) {
    ++count;
  }
  return unused;
}

static void protect(const volatile char* page, int access) {
  EXPECT_OK(mprotect((void*)page, PAGE, access));
}

static void check(void) {
  EXPECT_EQ(count, 16);
  EXPECT_EQ(own++ + constant[PAGE] + initialized[2 * PAGE]++ + untouched[0]++, 0);
  EXPECT_EQ(touched[0]++, 1);
  EXPECT(heap_end == sbrk(0));
}

static void spoil(const char* deed) {
  if (strcmp(deed, "write") == 0) {
    for (int page = 0; page < PAGES; ++page) {
      EXPECT_EQ(zeros[page * PAGE]++, 0);
    }
  } else if (strcmp(deed, "grow") == 0) {
    volatile char deep[1 << 20];
    EXPECT_EQ(deep[0]++ + (*(volatile char*)sbrk(1 << 20))++, 0);
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    EXPECT(mmap((void*)(1L << 33), PAGE, PROT_READ,
                MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0) != MAP_FAILED);
  } else if (strcmp(deed, "patch") == 0) {
    protect(constant + PAGE, PROT_READ | PROT_WRITE);
    ((volatile char*)constant)[PAGE] = 1;
    protect(constant + PAGE, PROT_READ);
  } else if (strcmp(deed, "protect") == 0) {
    protect(touched, PROT_READ);
  } else if (strcmp(deed, "unmap") == 0) {
    EXPECT_OK(munmap((void*)touched, PAGE));
  } else {
    EXPECT_OK(madvise((void*)touched, PAGE, MADV_DONTNEED));
  }
}

int main(int argc, char** argv) {
  dprintf(9, "boot\n");
  touched = mmap(NULL, 2 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  touched[0] = 1;
  untouched = touched + PAGE;
  heap_end = sbrk(0);
  const pthread_t threads[] = {start(0, add, NULL), start(0, add, NULL)};
  join(threads[0]);
  join(threads[1]);
  check();
  spoil(argv[argc - 1]);
}
