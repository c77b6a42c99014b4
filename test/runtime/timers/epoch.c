// The calendar starts at the `epoch` option. `now` is an input, which a recording keeps.
// RUN: %cc %s -o %t
//
// By default the virtual clock starts in 2025, and the real one at the present second. The summary,
// the trace and the recording say where.
// RUN: %virtual %t | grep '^1735689600.0000'
// RUN: before=$(date +%%s); DRTS_OPTIONS=summary=%t.json:trace=%t.trace:record=%t.rec %t > %t.out
// RUN: epoch=$(grep -oP '^\d+(?=\.0000)' %t.out); test $epoch -ge $before -a $epoch -le $(date +%%s)
// RUN: grep "\"epoch\": $epoch," %t.json && grep '"repeatable": true' %t.json
// RUN: drts dump %t.trace > %t.dump && grep "^setup .* epoch=$epoch$" %t.dump
// RUN: %virtual:replay=%t.rec %t | diff %t.out -
//
// RUN: %both-clocks --options epoch=86400 %t | FileCheck --check-prefix=FIXED %s
// FIXED: 86400.0000
// RUN: %virtual:epoch=now %t 2>&1 | FileCheck --check-prefix=LIVE %s
// LIVE: not repeatable: epoch=now is an input from outside
// RUN: before=$(date +%%s); %virtual:epoch=now:record=%t.rec %t > %t.first 2>&1
// RUN: test $(cut -d. -f1 %t.first) -ge $before
// RUN: %virtual:replay=%t.rec %t 2>&1 | diff %t.first -
#include "testing.h"

int main(void) {
  const struct timespec time = time_from(CLOCK_REALTIME, 0);
  printf("%lld.%09ld\n", (long long)time.tv_sec, time.tv_nsec);
}
