// A loop's poll-free copy is vectorized when that happens in the linker, too.
// REQUIRES: avx2
// DEFINE: %{scale} = llvm-objdump --disassemble-symbols=scale %t
// RUN: drts-clang -O2 -mavx2 -flto %s -o %t && %{scale} | grep vpmulld
// RUN: drts-clang -O2 -mavx2 -flto=thin %s -o %t && %{scale} | grep vpmulld
// RUN: drts-clang -O2 -mavx2 -flto=thin --drts-fast-paths=off %s -o %t && %{scale} | not grep vpmulld
int values[1 << 16];

__attribute__((noinline, used)) void scale(int count, int factor) {
  for (int i = 0; i < count; i++) {
    values[i] *= factor;
  }
}

int main(int argc, char** argv) {
  scale(argc, argv[0][0]);
  return values[0];
}
