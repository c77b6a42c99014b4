// -Rpass=drts names the loops that have a fast path, and -Rpass-missed=drts says why the rest do
// not.
// DEFINE: %{remarks} = drts-clang -c %s -o %t.o -Rpass=drts -Rpass-missed=drts -fno-caret-diagnostics
// RUN: %{remarks} -O2 2>&1 | FileCheck %s
// RUN: %{remarks} -O2 -flto 2>&1 | FileCheck %s
// RUN: echo '{"version": 1, "weights": {"float": 40, "divide": 240}}' > %t.weights
// RUN: %{remarks} -O2 --drts-weights=%t.weights 2>&1 | FileCheck %s
// RUN: %{remarks} -Os 2>&1 | FileCheck %s --check-prefix=NONE -DWHY='the function is optimized for size'
// RUN: %{remarks} -O0 2>&1 | FileCheck %s --check-prefix=NONE -DWHY='the function is not optimized'
// RUN: %{remarks} -O2 --drts-fast-paths=off 2>&1 | FileCheck %s --check-prefix=NONE -DWHY='fast paths are off'
// RUN: %{remarks} -O2 --drts-count=optimized 2>&1 | FileCheck %s --check-prefix=NONE -DWHY='it needs none'
// RUN: drts-clang -c %s -o %t.o -O2 2>&1 | count 0
// NONE-NOT: has a fast path
// NONE: remarks.c:{{.*}} loop has no fast path: [[WHY]]
// NONE-NOT: has a fast path
#include <string.h>

struct Node {
  struct Node* next;
};
void report(int value);

void counted(float* values, int count) {
  // CHECK: remarks.c:[[#@LINE+1]]:3: remark: loop has a fast path: it runs without polls
  for (int i = 0; i < count; i++) {
    values[i] *= 3;
  }
}

void constant(float* values) {
  // CHECK: remarks.c:[[#@LINE+1]]:3: remark: loop has a fast path: one test of the budget covers all
  for (int i = 0; i < 500; i++) {
    values[i] *= 3;
  }
}

#define SCALE(row)                \
  for (int j = 0; j < 100; j++) { \
    rows[i][row][j] *= 3;         \
  }

void many_inner(int (*rows)[6][100], int count) {
  // CHECK: remarks.c:[[#@LINE+2]]:3: remark: loop has a fast path: it runs without polls
  // CHECK-COUNT-6: remark: loop has a fast path: one test of the budget covers all
  for (int i = 0; i < count; i++) {
    SCALE(0) SCALE(1) SCALE(2) SCALE(3) SCALE(4) SCALE(5)
  }
}

struct Matrix {
  int rows, columns;
  float* values;
};

void triangular(const struct Matrix* matrix, float* sums) {
  // CHECK: remarks.c:[[#@LINE+3]]:3: remark: loop has a fast path: it runs without polls
  // CHECK: remarks.c:[[#@LINE+3]]:5: remark: loop has a fast path: one test of the budget covers all
  // CHECK: remarks.c:[[#@LINE+3]]:7: remark: loop has a fast path: one test of the budget covers all
  for (int i = 0; i < matrix->rows; i++) {
    for (int j = 0; j <= i; j++) {
      for (int k = j; k < matrix->columns; k++) {
        sums[k] += matrix->values[j];
      }
    }
  }
}

void unrolled(float* values) {
  // CHECK: remarks.c:[[#@LINE+1]]:3: remark: code has a fast path: one test of the budget covers 3 polls
  for (int i = 0; i < 3; i++) {
    values[i] *= 3;
  }
}

void calling(int count) {
  // CHECK: remarks.c:[[#@LINE+1]]:3: remark: loop has no fast path: it calls 'report'
  for (int i = 0; i < count; i++) {
    report(i);
  }
}

int chasing(const struct Node* node) {
  int length = 0;
  // CHECK: remarks.c:[[#@LINE+1]]:3: remark: loop has no fast path: the number of iterations is not known
  for (; node != NULL; node = node->next) {
    length++;
  }
  return length;
}

struct Buffer {
  unsigned char* bytes;
  size_t length;
};

void whitening(struct Buffer* buffer) {
  // CHECK: remarks.c:[[#@LINE+1]]:3: remark: loop has no fast path: a store in it might change its bound
  for (size_t i = 0; i < buffer->length; i++) {
    buffer->bytes[i] ^= 0x5a;
  }
}

void whitening_as_advised(struct Buffer* buffer) {
  const size_t length = buffer->length;
  // CHECK: remarks.c:[[#@LINE+1]]:3: remark: loop has a fast path
  for (size_t i = 0; i < length; i++) {
    buffer->bytes[i] ^= 0x5a;
  }
}

int searching(const int* values, int count) {
  // CHECK: remarks.c:[[#@LINE+1]]:3: remark: loop has no fast path: it has several exits
  for (int i = 0; i < count; i++) {
    if (values[i] == 7) {
      return i;
    }
  }
  return -1;
}

void clearing(char** rows, const size_t* lengths, int count) {
  // CHECK: remarks.c:[[#@LINE+1]]:3: remark: loop has no fast path: it copies, fills or compares
  for (int i = 0; i < count; i++) {
    memset(rows[i], 0, lengths[i]);
  }
}
