// A function that only counted code calls takes the budget in a register. The count is the same,
// through recursion, exceptions and tail calls.
// RUN: drts-clang++ -O2 -S -emit-llvm %s -o - | FileCheck %s --check-prefix=IR
// RUN: drts-clang++ -O2 -g %s -o %t && drts-clang++ -O2 --drts-fast-paths=off %s -o %t.off
// RUN: DRTS_OPTIONS=clock=virtual:sample=1000:trace=%t.trace %t | FileCheck %s
// RUN: DRTS_OPTIONS=clock=virtual:sample=1000:trace=%t.off.trace %t.off | FileCheck %s
// RUN: drts diff %t.trace %t.off.trace
// CHECK: 6765 41 1 1
#include <cstdio>

// NOLINTBEGIN(misc-no-recursion)
// IR-DAG: define internal {{.*}}{ i32, i64 } @{{.*}}fibonacci{{.*}}, i64 %
static int fibonacci(int n) {
  return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
}

// IR-DAG: define linkonce_odr hidden { double, i64 } @{{.*}}halve{{.*}}.drts.1(
__attribute__((noinline)) inline double halve(int n) {
  if (fibonacci(n % 8) > 5) {
    throw n;
  }
  return n / 2.0;
}

static bool is_odd(long n);

// IR-DAG: define internal {{.*}}{ i1, i64 } @{{.*}}is_even
__attribute__((noinline)) static bool is_even(long n) {
  return n == 0 || is_odd(n - 1);
}

__attribute__((noinline)) static bool is_odd(long n) {
  return n != 0 && is_even(n - 1);
}

static bool ping(long n);
bool (*volatile pong)(long) = [](long n) { return n == 0 || ping(n - 1); };

// Its tail call is of a function that leaves the budget in memory.
// IR-DAG: define internal {{.*}}zeroext i1 @{{.*}}ping
__attribute__((noinline)) static bool ping(long n) {
  return pong(n);
}
// NOLINTEND(misc-no-recursion)

int main(int argc, char** /*argv*/) {
  int thrown = 0;
  for (int i = 0; i < 166; i++) {
    try {
      thrown += halve(i) < 0 ? 1000 : 0;
    } catch (int) {
      thrown++;
    }
  }
  const long deep = argc * 3000000L;
  std::printf("%d %d %d %d\n", fibonacci(19 + argc), thrown + 1, is_even(deep) ? 1 : 0,
              ping(deep) ? 1 : 0);
}
