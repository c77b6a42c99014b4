// A task spins before its release only as far as the option asks, and never starts early. A run
// that is stopped does not wait for a release past its end.
// RUN: %cc %s -o %t
// RUN: DRTS_OPTIONS=spin=0:until=300ms:summary=%t.0 %t
// RUN: DRTS_OPTIONS=spin=1s:until=300ms:summary=%t.1:trace=%t.trace %t
// RUN: cat %t.0 %t.1 | FileCheck %s
// RUN: drts dump %t.trace | awk -F '[ =]' '/^switch/ && $17 < 300e6 \
// RUN:   { n++; early += $19 < $17 } END { exit n != 4 || early }'
// CHECK: "schedule_hash": "[[HASH:.*]]"
// CHECK: "spin_ns": 0,
// CHECK: "ending": "stopped"
// CHECK: "schedule_hash": "[[HASH]]"
// CHECK: "spin_ns": {{[1-9]}}
#include <unistd.h>

int main(void) {
  for (int i = 0; i < 4; i++) {
    usleep(50000);
  }
  sleep(3000);
  return 1;
}
