// Passing and returning a struct costs the same whether it goes in registers or through memory.
// RUN: %same-on-every-target %s | FileCheck --match-full-lines %s
// CHECK: 2 2 2 2 2 2
#include <cstdint>
#include <cstdio>

template <typename Element, int Size>
struct Items {
  Element first;
  Element rest[Size];
};

template <typename T>
T next(T value) {
  T* escaped = &value;
  escaped->first += 1;
  return value;
}

template <typename T>
struct Holder {
  explicit Holder(const T* source) : held(next(*source)) {}
  T held;
};

template <typename T>
int pass_around() {
  static T shared;
  T* const on_heap = new T(next(shared));
  shared = Holder<T>(on_heap).held;
  delete on_heap;
  return static_cast<int>(shared.first);
}

int main() {
  std::printf("%d %d %d %d %d %d\n", pass_around<Items<int8_t, 2>>(),
              pass_around<Items<int32_t, 1>>(), pass_around<Items<int32_t, 2>>(),
              pass_around<Items<float, 2>>(), pass_around<Items<double, 3>>(),
              pass_around<Items<int64_t, 99>>());
}
