// A replay refuses the options that its recording would override, and says how it departs.
// RUN: %cc %s -o %t
// RUN: echo '{"version": 1, "a": 2}' > %t.model; echo '{"version": 1, "a": 2, "b": 7}' > %t.other
// RUN: touch %t.rec && chmod 666 %t.rec
// RUN: %virtual:record=%t.rec:model=%t.model:seed=3:epoch=99 %t
// RUN: stat -c %%a %t.rec | grep -x 600
//
// RUN: %virtual:strict=1:replay=%t.rec:model=%t.model:rate=2:seed=3:epoch=99 %t
// RUN: for option in model=%t.other rate=1 seed=0 epoch=98; do \
// RUN:   %exits 2 %virtual:replay=%t.rec:$option %t || exit; \
// RUN: done | FileCheck %s
// CHECK: with another model
// CHECK: with another rate: it was recorded with rate 2
// CHECK: with another seed: it was recorded with seed 3
// CHECK: with another epoch: it was recorded with epoch 99
//
// So it does beside a schedule file.
// RUN: echo '{"version": 2, "departures": []}' > %t.drts
// RUN: %exits 2 %virtual:replay=%t.rec:schedule=%t.drts:cpus=2 %t | grep 'recorded with cpus=auto'
//
// A search takes the recording's CPUs and seed, and refuses others.
// RUN: %virtual:record=%t.two:cpus=2:seed=3 %t
// DEFINE: %{search} = drts explore --runs 5 -o %t.drts --replay %t.two < /dev/null
// RUN: %{search} -- %t | grep 'No failure'
// RUN: %exits 2 %{search} --cpus 1 -- %t | grep 'it was recorded with cpus=2'
// RUN: %exits 2 %{search} --seed 4 -- %t | grep 'the recording has 3'
//
// RUN: %exits 2 %virtual:replay=%t.rec %t 1 | FileCheck --check-prefix=LATER %s
// LATER: pilot calls getrandom
// LATER-NEXT: the recording has task 0 calling getrandom at {{.*}}; task 0 is pilot
// LATER-NEXT: the ticks differ: {{[0-9]+}} in the replay, {{[0-9]+}} in the recording
#include <sys/random.h>

#include "testing.h"

int main(int argc, char** argv) {
  (void)argv;
  pthread_setname_np(pthread_self(), "pilot");
  work(1000 * argc);
  char noise;
  EXPECT_EQ(getrandom(&noise, 1, 0), 1);
}
