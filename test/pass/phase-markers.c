// --drts-phases marks phases with no change to the source.
// RUN: echo '{"version": 1, "markers": [{"phase": "filter", "function": "filter"},' > %t.json
// RUN: echo '{"phase": "output", "file": "pass/phase-markers.c", "line": %(line+20)},' >> %t.json
// RUN: echo '{"phase": "other", "file": "markers.c", "line": %(line+19)},' >> %t.json
// RUN: echo '{"phase": "stale", "file": "phase-markers.c", "line": 1}]}' >> %t.json
// RUN: drts-clang -O2 --drts-phases=%t.json %s -o %t 2>&1 | FileCheck %s --check-prefix=STALE
// RUN: DRTS_OPTIONS=trace=%t.trace %t
// RUN: drts dump %t.trace | FileCheck %s --implicit-check-not=name=other

// STALE: phase 'stale' begins at phase-markers.c:1, where there is no code

volatile int signal_level;

static void filter(void) {
  signal_level = signal_level / 2;
}

int main(void) {
  for (int job = 0; job < 2; job++) {
    filter();
    // CHECK: name=filter
    // CHECK-NEXT: site=phase-markers.c:[[@LINE+1]] name=output
    signal_level = job;
    // CHECK-NEXT: name=filter
    // CHECK-NEXT: name=output
  }
}
