// The portable counter leaves the usual loops to the vectorizer.
// DEFINE: %{ir} = drts-clang++ -std=c++20 -S -emit-llvm %s -o -
// RUN: %{ir} -O2 | FileCheck %s
// RUN: %{ir} -O2 -fPIC | FileCheck %s
// RUN: %{ir} -O2 --drts-preempt=access | FileCheck %s
// RUN: %if aarch64 %{ %{ir} -O2 %target-aarch64 | FileCheck %s %}
// RUN: %if arm %{ %{ir} -O2 %target-arm -mfpu=neon | FileCheck %s %}
// RUN: %if riscv64 %{ %{ir} -O2 %target-riscv64 -march=rv64gcv | FileCheck %s %}
// RUN: %if llvm-22 %{ %{ir} -O2 --drts-llvm=22 | FileCheck %s %}
// RUN: %{ir} -O2 --drts-fast-paths=off | not grep 'x i32>'
// RUN: %{ir} -Os | not grep 'x i32>'
#include <vector>

struct Signal {
  int* samples;
  short length;
};

struct Guard {
  ~Guard();
};

extern "C" {

void may_throw();

// CHECK-LABEL: define {{.*}} @to_size(
// CHECK: mul {{.*}}x i32>
void to_size(std::vector<int>& values) {
  for (std::size_t i = 0; i < values.size(); i++) {  // NOLINT(modernize-loop-convert)
    values[i] *= 77;
  }
}

// CHECK-LABEL: define {{.*}} @to_field(
// CHECK: mul {{.*}}x i32>
void to_field(const Signal& signal) {
  for (int i = 0; i < signal.length; i++) {
    signal.samples[i] *= 77;
  }
}

// CHECK-LABEL: define {{.*}} @with_branch(
// CHECK: mul {{.*}}x i32>
void with_branch(int* values, int count) {
  for (int i = 0; i < count; i++) {
    const int value = values[i];
    values[i] = value > 9 ? value * 77 : value;
  }
}

// CHECK-LABEL: define {{.*}} @with_restrict(
// CHECK-NOT: memcheck
// CHECK: mul {{.*}}x i32>
void with_restrict(int* __restrict output, const int* __restrict input, int count) {
  for (int i = 0; i < count; i++) {
    output[i] = input[i] * 77;
  }
}

// CHECK-LABEL: define {{.*}} @among_exceptions(
// CHECK: mul {{.*}}x i32>
void among_exceptions(int* values, int count) {
  const Guard guard;
  may_throw();
  for (int i = 0; i < count; i++) {
    values[i] *= 77;
  }
  may_throw();
}
}
