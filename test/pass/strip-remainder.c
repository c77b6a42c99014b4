// A strip is vectorized, but gets no second loop for what unrolling leaves, unless a pragma asks.
// RUN: drts-clang -O2 -c %s -o %t.o '-Rpass=loop-(unroll|vectorize)' -fno-caret-diagnostics 2>&1 \
// RUN:   | FileCheck %s --implicit-check-not=remark

unsigned hash(const unsigned char* bytes, long size) {
  unsigned sum = 0;
  for (long i = 0; i < size; i++) {
    sum = sum * 31 ^ bytes[i];
  }
  return sum;
}

unsigned hash_unrolled(const unsigned char* bytes, long size) {
  unsigned sum = 0;
  // CHECK: strip-remainder.c:[[#@LINE+2]]:3: remark: unrolled loop by a factor of 4
#pragma clang loop unroll_count(4)
  for (long i = 0; i < size; i++) {
    sum = sum * 31 ^ bytes[i];
  }
  return sum;
}

unsigned add(const unsigned* values, long size) {
  unsigned sum = 0;
  // CHECK: strip-remainder.c:[[#@LINE+1]]:3: remark: vectorized loop
  for (long i = 0; i < size; i++) {
    sum += values[i];
  }
  return sum;
}
