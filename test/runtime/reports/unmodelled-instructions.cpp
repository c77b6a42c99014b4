// What reads real time or randomness with no call to libc is reported too, at any -O level.
// RUN: %cxx -O0 %s -o %t && %virtual %t 2>&1 | FileCheck %s --implicit-check-not=WARNING
// RUN: %cxx -O2 %s -o %t && %virtual %t 2>&1 | FileCheck %s --implicit-check-not=WARNING
//
// With `strict`, the first report ends the program, and its output and trace are whole.
// RUN: %exits 85 %virtual:strict=1:trace=%t.trace %t | FileCheck %s --check-prefix=STRICT
// RUN: drts dump %t.trace | grep '^end.*status=85'
// STRICT: before
// STRICT-NEXT: ERROR: not repeatable at {{.*}} readcyclecounter
// STRICT-NEXT: the strict option ends the program here
// STRICT-NOT: {{.}}
#include <cstdio>

volatile unsigned long long sink;

int main() {
  puts("before");
  for (int i = 0; i < 3; i++) {
    // CHECK: WARNING: not repeatable at {{.*}}.cpp:[[#@LINE+1]]: readcyclecounter gives other
    sink = __builtin_readcyclecounter();
  }
}
