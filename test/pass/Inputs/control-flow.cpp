// Takes every awkward kind of control flow, and divides once at each step on the way.
#include <drts/drts.h>

#include <array>
#include <coroutine>
#include <csetjmp>
#include <cstdio>
#include <cstdlib>
#include <exception>

namespace {

volatile int operand = 7;
volatile int sink;
volatile int steps;

__attribute__((always_inline)) inline void step() {
  sink = operand / operand;  // NOLINT(misc-redundant-expression)
  steps = steps + 1;
}

struct Cleanup {
  ~Cleanup() { step(); }
};

void throw_from(int depth) {
  const Cleanup cleanup;
  step();
  if (depth == 0) {
    throw depth;
  }
  throw_from(depth - 1);
  step();  // Never reached, so never charged.
}

void exceptions(int n) {
  try {
    try {
      throw_from(n);
    } catch (int) {
      step();
      throw;
    }
  } catch (...) {
    step();
  }
}

std::jmp_buf restart;

__attribute__((noinline)) void jump_back(int n) {
  step();
  if (steps < n) {
    std::longjmp(restart, 1);
  }
}

void long_jumps(int n) {
  const int until = steps + n;
  if (setjmp(restart) != 0) {
    step();
  }
  jump_back(until);
  step();
}

int descend(int depth) {
  step();
  const int below = depth > 0 ? descend(depth - 1) : 0;
  step();
  return below + 1;
}

void recursion(int n) {
  sink = descend(n);
}

void once() {
  step();
}
void twice() {
  step();
  step();
}
void (*volatile table[])() = {once, twice};

void indirect_calls(int n) {
  for (int i = 0; i < n; ++i) {
    table[i & 1]();
  }
}

void computed_goto(int n) {
  static void* const volatile labels[] = {&&even, &&odd, &&done};
  goto* labels[0];
even:
  step();
  goto* labels[--n > 0 ? n & 1 : 2];
odd:
  twice();
  goto* labels[--n > 0 ? n & 1 : 2];
done:
  step();
}

void irreducible(int n) {
  if (operand > n) {
    goto second;
  }
first:
  step();
second:
  twice();
  if (--n > 0) {
    goto first;
  }
}

template <int Count>
__attribute__((always_inline)) inline void unrolled() {
  if constexpr (Count == 1) {
    step();
  } else {
    unrolled<Count / 2>();
    unrolled<Count / 2>();
  }
}

#define FOUR_TIMES(x) x x x x
void straight_code(int /*n*/) {
  FOUR_TIMES(FOUR_TIMES(FOUR_TIMES(FOUR_TIMES(sink = sink / operand; steps = steps + 1;))))
  unrolled<256>();
}

int compare(const void* a, const void* b) {
  step();
  return *static_cast<const int*>(a) - *static_cast<const int*>(b);
}

void callbacks(int /*n*/) {
  static std::array<int, 256> items;
  std::qsort(items.data(), items.size(), sizeof(int), compare);
}

struct Coroutine {
  struct promise_type {
    Coroutine get_return_object() {
      return {std::coroutine_handle<promise_type>::from_promise(*this)};
    }
    std::suspend_always initial_suspend() { return {}; }
    std::suspend_always final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() { std::terminate(); }
  };
  std::coroutine_handle<> handle;
};

Coroutine count_down(int n) {
  while (n-- > 0) {
    step();
    co_await std::suspend_always{};
    step();
  }
}

void coroutines(int n) {
  const Coroutine coroutine = count_down(n);
  while (!coroutine.handle.done()) {
    coroutine.handle.resume();
    step();
  }
  coroutine.handle.destroy();
}

void run(const char* name, void (*volatile kind)(int)) {
  steps = 0;
  const uint64_t before = drts_ticks();
  kind(300);
  const uint64_t ticks = drts_ticks() - before;
  std::printf("%s steps=%d ticks=%llu\n", name, steps, static_cast<unsigned long long>(ticks));
}

}  // namespace

int main() {
  run("exceptions", exceptions);
  run("long_jumps", long_jumps);
  run("recursion", recursion);
  run("indirect_calls", indirect_calls);
  run("computed_goto", computed_goto);
  run("irreducible", irreducible);
  run("straight_code", straight_code);
  run("callbacks", callbacks);
  run("coroutines", coroutines);
}
