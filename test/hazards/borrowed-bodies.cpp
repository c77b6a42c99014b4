// A function of the library's whose body only an optimizing build sees is a library call in all.
// RUN: %same-on-every-target %s | FileCheck --match-full-lines %s
// CHECK: 12 abcabcabcabc 4 4
//
// One that reaches no counted code is inlined all the same.
// RUN: drts-clang++ -O2 -S -emit-llvm %s -o - | FileCheck %s --check-prefix=INLINED \
// RUN:   --implicit-check-not='{{(call|invoke) .*basic_string.*(4size|5c_str|3end|ixE)}}'
// INLINED: {{call|invoke}} {{.*}}basic_string{{.*}}pLEPKc
#include <cstdio>
#include <string>

int main() {
  std::string text;
  while (text.size() < 10) {
    text += "abc";
  }
  int by_index = 0;
  for (size_t i = 0; i < text.size(); i += 3) {
    by_index += text[i] == 'a' ? 1 : 0;
  }
  int by_iterator = 0;
  for (const char letter : text) {
    by_iterator += letter == 'c' ? 1 : 0;
  }
  std::printf("%zu %s %d %d\n", text.length(), text.c_str(), by_index, by_iterator);
}
