// libFuzzer runs as usual, on a harness with threads, and what it finds repeats.
// RUN: rm -rf %t && mkdir -p %t/corpus && cd %t
// RUN: %cc -g -fsanitize=fuzzer,address %s -o harness
// RUN: export ASAN_OPTIONS=symbolize=0
//
// RUN: MISTAKE=free %exits 1 ./harness -seed=1 -max_len=8 -runs=200000 corpus | FileCheck %s
// RUN: ls corpus/* && MISTAKE=free %exits 1 ./harness crash-* | grep heap-use-after-free
// RUN: ./harness -runs=1 crash-* 2>&1 | grep '^Executed' && rm crash-*
// CHECK: heap-use-after-free
// CHECK: Test unit written to ./crash-
//
// A deadlock is a crash, and a spin is a time-out in real time.
// RUN: %cc -fsanitize=fuzzer %s -o harness
// RUN: MISTAKE=deadlock %exits 77 ./harness -seed=1 -runs=200000 | FileCheck %s --check-prefix=DEADLOCK
// RUN: MISTAKE=deadlock %exits 86 ./harness crash-*
// DEADLOCK: ERROR: deadlock
// DEADLOCK: Test unit written to ./crash-
// RUN: MISTAKE=spin %exits 70 ./harness -timeout=1 crash-* | grep 'libFuzzer: timeout'
//
// None of libFuzzer's own threads, timers and clocks is the program's.
// RUN: DRTS_OPTIONS=strict=1 ./harness -runs=300 -rss_limit_mb=500 corpus 2>&1 | grep 'Done 300 runs'
// RUN: ./harness -max_total_time=1 -max_len=2 2>&1 | grep 'Done [0-9]* runs'
// RUN: mkdir merged && ./harness -merge=1 merged corpus && ls merged/*
#include "testing.h"

static const char* mistake = "";
static int* volatile value;

// NOLINTNEXTLINE(readability-identifier-naming)
int LLVMFuzzerInitialize(int* argc, char*** argv) {
  (void)argc, (void)argv;
  mistake = getenv("MISTAKE") != NULL ? getenv("MISTAKE") : "";
  return 0;
}

static void* retire(void* is_armed) {
  usleep(50);
  if (is_armed != NULL && strcmp(mistake, "free") == 0) {
    free(value);
  }
  return NULL;
}

// NOLINTNEXTLINE(readability-identifier-naming)
int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 3) {
    return 0;
  }
  const int is_armed = data[0] == 'r' && data[1] == 't';
  value = malloc(sizeof *value);
  const pthread_t thread = start(1, retire, is_armed ? value : NULL);
  // Only a long job is preempted.
  work(DRTS_US(is_armed && data[2] > 200 ? 100 : 1));
  *value = 1;
  if (is_armed && strcmp(mistake, "deadlock") == 0) {
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&mutex);
    pthread_mutex_lock(&mutex);
  }
  while (is_armed && strcmp(mistake, "spin") == 0) {
  }
  join(thread);
  if (!is_armed || strcmp(mistake, "free") != 0) {
    free(value);
  }
  return 0;
}
