// Phases are placed among templates, clean-ups and exceptions, alike at every -O level.
// RUN: %S/Inputs/mark-lines %s > %t.json
// RUN: drts-clang++ -O0 --drts-phases=%t.json %s -o %t && %S/Inputs/phases-of %t > %t.O0
// RUN: FileCheck %s < %t.O0
// RUN: drts-clang++ -O2 --drts-phases=%t.json %s -o %t && %S/Inputs/phases-of %t | diff - %t.O0
// CHECK: {{^}}fill sum@main sum@main#2 fill sum@main sum@main#2 -{{$}}

volatile int sink;

struct Guard {
  ~Guard() { sink = 0; }
};

template <typename T>
void sum(T count) {
  for (T i = 0; i < count; ++i) {  // callers sum
    if (sink < 0) {
      throw 1;
    }
  }
}

int main() try {
  const Guard guard;
  for (int job = 0; job < 2; ++job) {
    for (int i = 0; i < 100; ++i) {
      const Guard inner;
      [&] {
        for (int j = 0; j < 10; ++j) {  // loops fill
          sink = i;
        }
      }();
    }
    sum(10);
    sum(20L);
  }
} catch (int) {
  return 1;
}
