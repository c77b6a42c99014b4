// Each loop is reached in a way that a copy of its function must get right. The paths depend on
// addresses, and on a random number, which only a recording repeats.
#include <sys/random.h>

#include <algorithm>
#include <cstdarg>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <thread>

int in_other_file(int steps);

namespace {

volatile uintptr_t sink;

struct Shape {
  virtual ~Shape() = default;
  virtual void draw(int steps) const = 0;
};

struct Line : Shape {
  void draw(int steps) const override {
    for (int i = 0; i < steps; ++i) {
      sink = sink + 1;
    }
  }
};

void (*volatile variadic)(int, ...);

void sum(int count, ...) {
  va_list arguments;
  va_start(arguments, count);
  for (int i = count * va_arg(arguments, int); i > 0; --i) {
    sink = sink + 1;
  }
  va_end(arguments);
}

void interpret(int steps) {
  static void* const labels[] = {&&add, &&shift, &&done};
add:
  sink = sink + 3;
shift:
  sink = sink / 2;
  goto* labels[--steps > 0 ? steps % 2 : 2];
done:;
}

int compare(const void* a, const void* b) {
  return *static_cast<const int*>(a) < *static_cast<const int*>(b) ? -1 : 1;
}

void fail_after(int steps) {
  while (--steps > 0) {
    sink = sink + 1;
  }
  throw steps;
}

}  // namespace

int main(int argc, char** /*argv*/) {
  uint8_t random = 0;
  if (getrandom(&random, 1, 0) != 1) {
    return 1;
  }
  const Shape* volatile shape = new Line;
  const int steps =
      200000 + random + static_cast<int>(reinterpret_cast<uintptr_t>(shape) / 16 % 999);
  std::thread other([&] { shape->draw(steps); });
  variadic = sum;
  variadic(2, steps);
  interpret(steps);
  static int numbers[20000];
  std::ranges::generate(numbers, rand);
  qsort(numbers, std::size(numbers), sizeof numbers[0], compare);
  if (argc > 1) {
    sink = in_other_file(steps);
  }
  try {
    fail_after(steps);
  } catch (int) {
    other.join();
  }
}
