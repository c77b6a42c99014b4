// A destructor that only calls its base's is a call of its own at every level.
// RUN: %same-on-every-target %s | FileCheck --match-full-lines %s
// CHECK: 1
#include <cstdio>

int destroyed;

struct Base {
  ~Base() { ++destroyed; }
};
struct Derived : Base {};

int main() {
  {
    const Derived object;
  }
  std::printf("%d\n", destroyed);
}
