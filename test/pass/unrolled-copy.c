// A short loop whose branches carry charges is unrolled in its poll-free copy, as plain clang would
// unroll it, and not in the polled original. A pragma has the last word.
// DEFINE: %{remarks} = -O2 -Werror -c %s -o %t.o -Rpass=loop-unroll -fno-caret-diagnostics 2>&1
// RUN: drts-clang %{remarks} | FileCheck %s --implicit-check-not=remark
// RUN: drts-clang --drts-preempt=access %{remarks} | FileCheck %s --implicit-check-not=remark
// RUN: drts-clang --drts-fast-paths=off %{remarks} | count 0
// RUN: drts-clang -fno-unroll-loops %{remarks} | count 0

struct Stage {
  double gain, limit, sum, last;
};

static inline double step(struct Stage* stage, double input) {
  const double output = stage->gain * input + stage->sum + (input - stage->last) / 3;
  stage->last = input;
  if (output > stage->limit) {
    return stage->limit;
  }
  if (output < -stage->limit) {
    return -stage->limit;
  }
  stage->sum += input;
  return output;
}

void filter(struct Stage (*stages)[2], double* values) {
  // CHECK: unrolled-copy.c:[[#@LINE+1]]:3: remark: completely unrolled loop with 4 iterations
  for (int i = 0; i < 4; i++) {
    values[i] = step(&stages[i][1], step(&stages[i][0], values[i]));
  }
}

void filter_in_little_code(struct Stage (*stages)[2], double* values) {
#pragma clang loop unroll(disable)
  for (int i = 0; i < 4; i++) {
    values[i] = step(&stages[i][1], step(&stages[i][0], values[i]));
  }
}
