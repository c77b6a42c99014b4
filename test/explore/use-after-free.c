// A use after free is told up to the use, and a sanitizer's report from its start to the free.
// DEFINE: %{build} = drts-clang -O1 --drts-preempt=access -D_GNU_SOURCE -I %inputs %s -o %t
// DEFINE: %{fails} = %exits 1 %explore --runs 200 -o %t.drts -- %t < /dev/null
// RUN: %{build} && %{fails} | FileCheck %s --check-prefix=CRASH
// RUN: %{build} -g -fsanitize=address && %{fails} | FileCheck %s --check-prefix=ASAN
//
// CRASH:      consumer is preempted at {{.*}} by cleaner, over 'latest':
// CRASH:      before the crash:
// CRASH-NEXT: consumer reads 'Message::length' at {{.*}} EXPECT_EQ(message->length, 1);
//
// ASAN:      a sanitizer reported
// ASAN-NEXT: | {{.*}}ERROR: AddressSanitizer: heap-use-after-free
// ASAN:      | freed by thread
// ASAN:      in discard
// ASAN-NOT:  created by
#include "testing.h"

struct Message {
  int length;
};

static struct Message* latest;

static void* consume(void* unused) {
  name_task("consumer");
  const struct Message* message = latest;
  if (message != NULL) {
    EXPECT_EQ(message->length, 1);
  }
  return unused;
}

static void* discard(void* unused) {
  name_task("cleaner");
  struct Message* message = latest;
  latest = NULL;
  free(message);
  return unused;
}

int main(void) {
  for (int i = 0; i < 20; i++) {
    fprintf(stderr, "Output that comes before the report.\n");
  }
  latest = malloc(1 << 20);  // So large that freeing it unmaps it.
  latest->length = 1;
  const pthread_t threads[] = {start(0, consume, NULL), start(0, discard, NULL)};
  join(threads[0]);
  join(threads[1]);
}
