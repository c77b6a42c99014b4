// An exception that passes a handler for another type costs nothing there, inlined or not.
// RUN: %same-on-every-target %s -std=c++14 | FileCheck --match-full-lines %s
// CHECK: 20 as int, 20 as double, 20 as char, 80 ended
#include <cstdio>

namespace {

int as_int, as_double, as_char, ended;

struct Scope {
  ~Scope() { ended++; }
};

void fail(int kind) {
  const Scope scope;
  switch (kind) {
    case 0:
      throw 1;
    case 1:
      throw 1.0;
    case 2:
      throw 'c';
    default:
      break;
  }
}

void take_int(int kind) {
  try {
    fail(kind);
  } catch (int) {
    as_int++;
  }
}

#if __cplusplus < 201703L
#define ALLOWS_ONLY(...) throw(__VA_ARGS__)
#else
#define ALLOWS_ONLY(...)
#endif

void allow_some(int kind) ALLOWS_ONLY(double, char) {
  take_int(kind);
}

void take_double(int kind) {
  try {
    allow_some(kind);
  } catch (double) {
    as_double++;
  }
}

}  // namespace

int main() {
  for (int i = 0; i < 80; i++) {
    try {
      take_double(i % 4);
    } catch (...) {
      as_char++;
    }
  }
  std::printf("%d as int, %d as double, %d as char, %d ended\n", as_int, as_double, as_char, ended);
}
