// The first user of a table claims it with a flag and then fills it. A second user takes the flag
// to mean that it is full.
//
// Preemptions: 1
#include <array>
#include <atomic>
#include <future>
#include <mutex>

#include "common.h"

namespace {

std::array<int, 8> squares;

void fill() {
  for (int i = 0; i < 8; ++i) {
    squares[i] = i * i;
  }
}

int square(int number) {
#ifdef MENDED
  static std::once_flag filled;
  std::call_once(filled, fill);
#else
  static std::atomic<bool> filled;
  if (!filled.exchange(true)) {
    fill();
  }
#endif
  return squares[number];
}

int measure(int side) {
  work(400);
  const int area = square(side);
  work(300);
  return area;
}

}  // namespace

int main() {
  std::future<int> small = std::async(std::launch::async, measure, 3);
  std::future<int> large = std::async(std::launch::async, measure, 7);
  const int total = small.get() + large.get();
  assert(total == 58);
}
