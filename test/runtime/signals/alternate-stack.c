// The runtime's own alternate stack never shows, no handler runs on it, and it stays in place.
// RUN: %cc %s -o %t
// RUN: rm -f %t.json; %exits 139 %virtual:summary=%t.json timeout 60 %t | FileCheck %s
// RUN: grep '"ending": "signal"' %t.json
// CHECK: overflowing
#include <setjmp.h>
#include <signal.h>

#include "testing.h"

static sigjmp_buf place;
static char own[1 << 16];
static char* volatile handler_frame;

static int flags(void) {
  stack_t stack;
  EXPECT_OK(sigaltstack(NULL, &stack));
  return stack.ss_flags;
}

static void note_frame(int signal) {
  handler_frame = __builtin_frame_address(0);
  if (signal == SIGSEGV) {
    siglongjmp(place, 1);
  }
}

static void expect_handlers_below(const char* top, size_t room) {
  raise(SIGUSR1);
  EXPECT_FROM(top - handler_frame, 0, room);
  handler_frame = NULL;
  if (sigsetjmp(place, 1) == 0) {
    *(volatile int*)handler_frame = 1;
  }
  EXPECT_FROM(top - handler_frame, 0, room);
}

// NOLINTNEXTLINE(misc-no-recursion)
static int overflow(const volatile char* last) {
  const volatile char frame[1024] = {*last};
  return frame[1] == 0 ? overflow(frame) + frame[2] : 0;
}

int main(void) {
  const struct sigaction action = {.sa_handler = note_frame, .sa_flags = SA_ONSTACK};
  EXPECT_OK(sigaction(SIGUSR1, &action, NULL) | sigaction(SIGSEGV, &action, NULL));
  EXPECT_EQ(flags(), SS_DISABLE);
  expect_handlers_below(__builtin_frame_address(0), 1 << 16);
  EXPECT_EQ(flags(), SS_DISABLE);

  stack_t old;
  EXPECT_OK(sigaltstack(&(stack_t){.ss_sp = own, .ss_size = sizeof own}, &old));
  EXPECT(old.ss_flags == SS_DISABLE && old.ss_sp == NULL && flags() == 0);
  expect_handlers_below(own + sizeof own, sizeof own);
  EXPECT_OK(sigaltstack(&old, NULL));
  expect_handlers_below(__builtin_frame_address(0), 1 << 16);

  signal(SIGSEGV, SIG_DFL);
  fputs("overflowing\n", stderr);
  return overflow(own);
}
