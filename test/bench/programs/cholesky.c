// Triangular nests of short loops: least squares with 3 to 9 unknowns, by Cholesky's method.
#include <math.h>

#include "bench.h"

enum { kMostRows = 12, kMostColumns = 9 };

struct matrix {
  int rows, columns;
  float* values;
};

static float* at(const struct matrix* m, int row, int column) {
  return &m->values[row * m->columns + column];
}

// The lower half of A'A + I, and A'b.
void make_normal(const struct matrix* a, const float* b, struct matrix* normal, float* right) {
  for (int i = 0; i < a->columns; i++) {
    for (int j = 0; j <= i; j++) {
      float sum = i == j ? 1 : 0;
      for (int k = 0; k < a->rows; k++) {
        sum += *at(a, k, i) * *at(a, k, j);
      }
      *at(normal, i, j) = sum;
    }
    right[i] = 0;
    for (int k = 0; k < a->rows; k++) {
      right[i] += *at(a, k, i) * b[k];
    }
  }
}

int factor(struct matrix* m) {
  for (int i = 0; i < m->rows; i++) {
    for (int j = 0; j <= i; j++) {
      float sum = *at(m, i, j);
      for (int k = 0; k < j; k++) {
        sum -= *at(m, i, k) * *at(m, j, k);
      }
      if (i != j) {
        *at(m, i, j) = sum / *at(m, j, j);
      } else if (sum > 0) {
        *at(m, i, i) = sqrtf(sum);
      } else {
        return 0;
      }
    }
  }
  return 1;
}

void substitute(const struct matrix* lower, float* x) {
  const int n = lower->rows;
  for (int i = 0; i < n; i++) {
    for (int k = 0; k < i; k++) {
      x[i] -= *at(lower, i, k) * x[k];
    }
    x[i] /= *at(lower, i, i);
  }
  for (int i = n - 1; i >= 0; i--) {
    for (int k = i + 1; k < n; k++) {
      x[i] -= *at(lower, k, i) * x[k];
    }
    x[i] /= *at(lower, i, i);
  }
}

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 100000);
  static float design[kMostRows * kMostColumns], measured[kMostRows];
  static float square[kMostColumns * kMostColumns], solution[kMostColumns];
  static struct matrix a = {kMostRows, kMostColumns, design};
  uint32_t random = input_seed();
  for (int i = 0; i < kMostRows * kMostColumns; i++) {
    design[i] = (float)next_real(&random);
  }

  uint64_t checksum = 0;
  WHEN_DISTURBED(share_floats(design, kMostRows * kMostColumns, -1, 1));
  WHEN_DISTURBED(share_ints(&a.rows, 1, 0, kMostRows));
  WHEN_DISTURBED(watch(square, sizeof square));
  for (int round = 0; round < repeats; round++) {
    measured[round % kMostRows] = (float)next_real(&random);
    for (a.columns = 3; a.columns <= BOUND(3, kMostColumns); a.columns++) {
      struct matrix normal = {a.columns, a.columns, square};
      make_normal(&a, measured, &normal, solution);
      if (factor(&normal)) {
        substitute(&normal, solution);
        checksum = mix_real(checksum, solution[0]);
      }
    }
  }
  print_checksum(checksum);
  return 0;
}
