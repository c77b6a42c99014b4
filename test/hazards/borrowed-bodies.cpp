// A function of the library's whose body only an optimizing build sees is a library call in all.
// RUN: %same-on-every-target %s | FileCheck %s
// CHECK: 12 abcabcabcabc
#include <cstdio>
#include <string>

int main() {
  std::string text;
  while (text.size() < 10) {
    text += "abc";
  }
  std::printf("%zu %s\n", text.length(), text.c_str());
}
