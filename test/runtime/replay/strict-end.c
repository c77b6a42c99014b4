// A replay stops where `strict` ended the recorded run, although it has no such option itself.
// RUN: %cc %s -o %t
// RUN: %exits 85 %virtual:strict=on:record=%t.rec %t | grep 'the strict option ends the program'
// RUN: %exits 85 drts replay %t.rec -- %t | FileCheck %s
// RUN: %exits 85 drts replay %t.rec -- %t asks | FileCheck %s
// CHECK: ERROR: the replay stops where drts ended the recorded run, at 5.{{[0-9]+}} ms
//
// An earlier `until` still comes first.
// RUN: drts replay --until 1ms %t.rec -- %t
#include <sys/random.h>
#include <wordexp.h>

#include "testing.h"

int main(int argc, char** argv) {
  (void)argv;
  const struct timespec pause = to_timespec(DRTS_MS(5));
  nanosleep(&pause, NULL);
  wordexp_t words;
  wordexp("$(true)", &words, 0);
  for (char noise;;) {
    if (argc > 1) {
      getrandom(&noise, 1, 0);
    }
    nanosleep(&pause, NULL);
  }
}
