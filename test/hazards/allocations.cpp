// An allocation that is never used is still made, so later ones are as far apart.
// RUN: %same-at-every-level %s | FileCheck %s
// CHECK: {{^3[0-9][0-9][0-9]$}}
#include <cstdio>
#include <cstdlib>

int main() {
  char* first = static_cast<char*>(std::malloc(1000));
  void* unused = std::malloc(1000);
  char* unused_too = new char[1000];
  char* last = static_cast<char*>(std::malloc(1000));
  std::printf("%td\n", last - first);
  std::free(unused);
  delete[] unused_too;
}
