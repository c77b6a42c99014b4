// A task may lose the CPU while it holds a stream's lock. Others then wait for it, in whichever
// call of stdio, and their output stays out of the middle of its own.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t | FileCheck %s
// RUN: %cc -O2 -D_FORTIFY_SOURCE=2 %s -o %t
// RUN: %both-clocks --preempted %t | FileCheck %s
// RUN: %both-clocks --status 86 %t deadlock | FileCheck %s --check-prefix=DEADLOCK
#include <err.h>
#include <error.h>

#include "testing.h"

static char written[64];

static void* print(void* unused) {
  usleep(100);
  EXPECT(ftrylockfile(stdout) != 0);
  printf("[%d %.1f %s]\n", 1, 2.5, "printf");
  return unused;
}

static void* lock_too(void* unused) {
  usleep(100);
  flockfile(stdout);
  puts("[flockfile]");
  funlockfile(stdout);
  return unused;
}

static void* flush_all(void* unused) {
  usleep(100);
  EXPECT_OK(fflush(NULL));
  fwrite("[fflush]\n", 1, 9, stdout);
  return unused;
}

// CHECK: [preempted asleep]
// CHECK-NEXT: [fflush]
// CHECK-NEXT: [flockfile]
// CHECK-NEXT: [1 2.5 printf]
static void holder_is_preempted_and_sleeps(void) {
  const pthread_t threads[] = {start(1, print, NULL), start(2, lock_too, NULL),
                               start(3, flush_all, NULL)};
  flockfile(stdout);
  flockfile(stdout);
  fputs("[preempted", stdout);
  work(DRTS_US(300));
  funlockfile(stdout);
  usleep(100);
  puts(" asleep]");
  funlockfile(stdout);
  for (int i = 0; i < 3; i++) {
    join(threads[i]);
  }
}

static ssize_t write_slowly(void* unused, const char* text, size_t size) {
  (void)unused;
  work(DRTS_US(300));
  if (text[0] == 'x') {
    pthread_exit(NULL);
  }
  strncat(written, text, size);
  return (ssize_t)size;
}

static void* write_late(void* stream) {
  usleep(100);
  EXPECT(fputs("late", stream) >= 0);
  return NULL;
}

static void* exit_in_callback(void* stream) {
  fputs("xx", stream);
  return stream;
}

static void libc_calls_back_with_the_lock(void) {
  FILE* const stream = fopencookie(NULL, "w", (cookie_io_functions_t){.write = write_slowly});
  EXPECT_OK(setvbuf(stream, NULL, _IONBF, 0));
  pthread_t late = start(2, write_late, stream);
  EXPECT_EQ(fprintf(stream, "%d ", 1), 2);
  join(late);
  EXPECT_OK(strcmp(written, "1 late"));

  late = start(2, write_late, stream);
  EXPECT(join(start(1, exit_in_callback, stream)) == NULL);
  join(late);
  EXPECT_OK(strcmp(written, "1 latelate"));
  EXPECT_OK(fclose(stream));
}

static void* read_number(void* stream) {
  int number = 0;
  EXPECT_EQ(fscanf(stream, "%d", &number), 1);
  EXPECT_EQ(number, 34);
  return NULL;
}

static void readers_wait_too(void) {
  char text[] = "1234";
  FILE* const stream = fmemopen(text, 4, "r");
  flockfile(stream);
  const pthread_t reader = start(1, read_number, stream);
  EXPECT_EQ(getc_unlocked(stream), '1');
  EXPECT_EQ(getc(stream), '2');
  funlockfile(stream);
  join(reader);
  EXPECT_OK(fclose(stream));
}

static void* call_error(void* unused) {
  error(0, 0, "%s %.1f", "error", 1.5);
  return unused;
}

static void* call_warn(void* unused) {
  warnx("%s %.1f", "warnx", 2.5);
  return unused;
}

// CHECK-NEXT: [held] {{.*}}: warnx 2.5
// CHECK-NEXT: [held] {{.*}}: error 1.5
// CHECK-NEXT: [held] {{.*}}: error 1.5
static void message_waits_for(FILE* stream, void* (*send_message)(void*)) {
  flockfile(stream);
  const pthread_t sender = start(1, send_message, NULL);
  fputs("[held] ", stderr);
  funlockfile(stream);
  join(sender);
}

static void* complain(void* unused) {
  // DEADLOCK: task-1 (priority 1) waits for a stream at stream-locks.c:[[@LINE+1]]
  perror("never printed");
  return unused;
}

int main(int argc, char** argv) {
  if (argc > 1 && strcmp(argv[1], "deadlock") == 0) {
    flockfile(stderr);
    join(start(1, complain, NULL));
  }
  holder_is_preempted_and_sleeps();
  libc_calls_back_with_the_lock();
  readers_wait_too();
  message_waits_for(stderr, call_warn);
  message_waits_for(stderr, call_error);
  message_waits_for(stdout, call_error);
}
