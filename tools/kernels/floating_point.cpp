// Filters, linear algebra and geometry.
#include <math.h>

#include "kernel.h"

namespace kernels {
namespace {

float samples[kSize];
double results[kSize];

struct Vector {
  double x, y, z;

  Vector operator+(const Vector& v) const { return {x + v.x, y + v.y, z + v.z}; }
  Vector operator-(const Vector& v) const { return {x - v.x, y - v.y, z - v.z}; }
  Vector operator*(double factor) const { return {x * factor, y * factor, z * factor}; }
  double dot(const Vector& v) const { return x * v.x + y * v.y + z * v.z; }
  Vector cross(const Vector& v) const {
    return {y * v.z - z * v.y, z * v.x - x * v.z, x * v.y - y * v.x};
  }
};

Vector vector_at(size_t index) {
  return {doubles[index], doubles[index + 1], doubles[index + 2]};
}

template <size_t kOrder>
struct Matrix {
  double& operator()(size_t row, size_t column) { return cells[index(row, column)]; }
  static size_t index(size_t row, size_t column) { return row * kOrder + column; }

  double* cells;
};

KERNEL(dot_product, 40) {
  double sum = 0;
  for (size_t i = 0; i < kSize; ++i) {
    sum += doubles[i] * floats[i];
  }
  keep(sum);
}

KERNEL(mix_signals, 200) {
  for (size_t i = 0; i < kSize; ++i) {
    samples[i] = 0.5F * samples[i] + 0.25F * floats[i];
  }
  keep(samples);
}

KERNEL(recursive_filter, 12) {
  float first = 0;
  float second = 0;
  for (size_t i = 0; i < kSize; ++i) {
    const float out = 0.2F * floats[i] + first;
    first = 0.4F * floats[i] + 0.3F * out + second;
    second = 0.2F * floats[i] - 0.1F * out;
    samples[i] = out;
  }
  keep(samples);
}

KERNEL(convolution, 6) {
  constexpr size_t kTaps = 24;
  for (size_t i = 0; i + kTaps < kSize; ++i) {
    float sum = 0;
    for (size_t tap = 0; tap < kTaps; ++tap) {
      sum += floats[tap] * floats[i + tap];
    }
    samples[i] = sum;
  }
  keep(samples);
}

KERNEL(butterflies, 12) {
  constexpr size_t kPoints = 8192;
  for (size_t i = 0; i < kPoints; ++i) {
    results[i] = doubles[i];
  }
  for (size_t half = 1; half < kPoints; half *= 2) {
    for (size_t start = 0; start < kPoints; start += 2 * half) {
      for (size_t i = start; i < start + half; ++i) {
        const double twisted = results[i + half] * doubles[i - start];
        results[i + half] = results[i] - twisted;
        results[i] += twisted;
      }
    }
  }
  keep(results);
}

KERNEL(small_matrices, 16) {
  constexpr size_t kOrder = 4;
  for (size_t at = 0; at + 2 * kOrder * kOrder < kSize; at += kOrder * kOrder) {
    Matrix<kOrder> a{doubles + at}, b{doubles + at + kOrder * kOrder}, product{results + at};
    for (size_t row = 0; row < kOrder; ++row) {
      for (size_t column = 0; column < kOrder; ++column) {
        double sum = 0;
        for (size_t k = 0; k < kOrder; ++k) {
          sum += a(row, k) * b(k, column);
        }
        product(row, column) = sum;
      }
    }
  }
  keep(results);
}

KERNEL(elimination, 40) {
  constexpr size_t kOrder = 60;
  Matrix<kOrder> a{results};
  for (size_t i = 0; i < kOrder * kOrder; ++i) {
    results[i] = doubles[i] + (i % (kOrder + 1) == 0 ? 100 : 0);
  }
  for (size_t pivot = 0; pivot < kOrder; ++pivot) {
    for (size_t row = pivot + 1; row < kOrder; ++row) {
      const double factor = a(row, pivot) / a(pivot, pivot);
      for (size_t column = pivot; column < kOrder; ++column) {
        a(row, column) -= factor * a(pivot, column);
      }
    }
  }
  keep(results);
}

KERNEL(rotations, 12) {
  const Vector axis = vector_at(0) * 0.3;
  for (size_t i = 0; i + 2 < kSize; ++i) {
    const Vector point = vector_at(i);
    const Vector twice = axis.cross(point) * 2;
    results[i] = (point + twice * 0.8 + axis.cross(twice)).dot(axis);
  }
  keep(results);
}

KERNEL(gravity, 4) {
  constexpr size_t kBodies = 256;
  for (size_t i = 0; i < kBodies; ++i) {
    Vector pull{};
    for (size_t j = 0; j < kBodies; ++j) {
      const Vector apart = vector_at(3 * j) - vector_at(3 * i);
      const double square = apart.dot(apart) + 0.01;
      pull = pull + apart * (1 / (square * sqrt(square)));
    }
    keep(pull);
  }
}

KERNEL(square_roots, 4) {
  for (size_t i = 0; i < kSize; ++i) {
    double root = 1;
    while (fabs(root * root - doubles[i]) > 1e-6) {
      root = (root + doubles[i] / root) / 2;
    }
    results[i] = root;
  }
  keep(results);
}

KERNEL(integrate, 4) {
  const auto slope = [](const Vector& v) {
    return Vector{10 * (v.y - v.x), v.x * (28 - v.z) - v.y, v.x * v.y - 2.5 * v.z};
  };
  Vector state = vector_at(0);
  for (size_t i = 0; i < kSize; ++i) {
    state = state + slope(state + slope(state) * 0.001) * 0.002;
  }
  keep(state);
}

KERNEL(interpolate, 24) {
  for (size_t i = 0; i < kSize; ++i) {
    const float place = floats[i] * 100;
    const auto cell = static_cast<int>(place);
    const float share = place - static_cast<float>(cell);
    samples[i] = floats[cell] + share * (floats[cell + 1] - floats[cell]);
  }
  keep(samples);
}

}  // namespace
}  // namespace kernels
