// Each transfer locks the tank that it drains and then the one that it fills. Two in opposite
// directions can each hold one lock.
//
// Preemptions: 1
#include <mutex>
#include <thread>

#include "common.h"

namespace {

struct Tank {
  std::mutex lock;
  int litres = 500;
};

void transfer(Tank& from, Tank& to, int litres) {
#ifdef MENDED
  const std::scoped_lock both(from.lock, to.lock);
#else
  const std::lock_guard source(from.lock);
  const std::lock_guard destination(to.lock);
#endif
  from.litres -= litres;
  to.litres += litres;
}

void pump(const char* name, Tank& from, Tank& to) {
  become(name, 0);
  for (int round = 0; round < 5; ++round) {
    work(270);
    transfer(from, to, 10);
  }
}

}  // namespace

int main() {
  Tank left;
  Tank right;
  std::thread trim([&] { pump("trim", left, right); });
  std::thread balance([&] { pump("balance", right, left); });
  trim.join();
  balance.join();
  assert(left.litres + right.litres == 1000);
}
