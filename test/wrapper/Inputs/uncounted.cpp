// Prints the ticks that each kind of function takes for a short loop, and what a long one adds.
#include <drts/drts.h>

#include <cstdio>

#include "vendor.h"

static volatile int sink;

static void counted(int n) {
  for (int i = 0; i < n; i++) {
    sink = i;
  }
}

DRTS_UNCOUNTED static void annotated(int n) {
  for (int i = 0; i < n; i++) {
    sink = i;
  }
}

template <typename T>
struct Box {
  DRTS_UNCOUNTED __attribute__((annotate("another tool's"))) static void member(T n) {
    for (T i = 0; i < n; i++) {
      sink = i;
    }
  }
};

namespace logging {
void flush(int n) {
  for (int i = 0; i < n; i++) {
    sink = i;
  }
}
}  // namespace logging

static void step(int i) {
  sink = i * i;
}

DRTS_UNCOUNTED static void calls_counted(int n) {
  for (int i = 0; i < n; i++) {
    step(i);
  }
  counted(n);
}

template <void (*function)(int)>
__attribute__((noinline)) static int ticks(int n) {
  const uint64_t before = drts_ticks();
  for (int i = 0; i < 100; i++) {
    function(n);
  }
  return static_cast<int>(drts_ticks() - before);
}

#define REPORT(function) \
  printf(#function " %d +%d\n", ticks<function>(100), ticks<function>(200) - ticks<function>(100))

int main() {
  REPORT(counted);
  REPORT(annotated);
  REPORT(Box<int>::member);
  REPORT(logging::flush);
  REPORT(vendor_spin);
  REPORT(vendor_kept);
  REPORT(calls_counted);
}
