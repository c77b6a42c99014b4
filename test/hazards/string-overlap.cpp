// std::string's check for overlap costs the same whichever buffer has the lower address.
// RUN: %same-on-every-target %s -std=c++20 | FileCheck --match-full-lines %s
// CHECK: equal
#include <drts/drts.h>

#include <cstdio>
#include <string>

struct {
  char below[4] = "abc";
  std::string text;
  char above[4] = "abc";
} layout;

uint64_t ticks_to_assign(const char* source) {
  const uint64_t before = drts_ticks();
  layout.text = source;
  return drts_ticks() - before;
}

int main() {
  ticks_to_assign("abc");
  std::puts(ticks_to_assign(layout.below) == ticks_to_assign(layout.above) ? "equal" : "differ");
}
