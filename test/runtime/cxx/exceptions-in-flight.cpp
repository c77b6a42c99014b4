// Tasks that are preempted while they unwind or handle an exception each keep their own.
// RUN: %cxx %s -o %t
// RUN: %both-clocks --preempted %t
#include <exception>

#include "testing.h"

namespace {

int unwinding;
int overlaps;

struct SlowToDestroy {
  ~SlowToDestroy() {
    overlaps += unwinding++;
    work(DRTS_US(100));
    EXPECT_EQ(std::uncaught_exceptions(), 1);
    --unwinding;
  }
};

void* throw_own(void* argument) {
  const int own = *static_cast<int*>(argument);
  for (int i = 0; i < 10; ++i) {
    usleep(own);
    EXPECT_EQ(std::uncaught_exceptions(), 0);
    EXPECT(std::current_exception() == nullptr);
    try {
      try {
        const SlowToDestroy local;
        throw int{own};
      } catch (...) {
        work(DRTS_US(50));
        throw;
      }
    } catch (int caught) {
      EXPECT_EQ(caught, own);
    }
  }
  return nullptr;
}

}  // namespace

int main() {
  int low = 10;
  int high = 130;
  const pthread_t thread = start(1, throw_own, &high);
  throw_own(&low);
  join(thread);
  EXPECT(overlaps > 0);
}
