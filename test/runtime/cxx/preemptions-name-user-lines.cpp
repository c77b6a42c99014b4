// A preemption in a header of the C++ library is told as the user's line, in every tool and however
// the program was built.
// DEFINE: %{check} = drts run --clock virtual --trace %t.trace -- %t \
// DEFINE:   && drts dump %t.trace | grep 'task=worker.*reason=budget' | grep -o 'site=[^ ]*' \
// DEFINE:   | sort -u | FileCheck %s --implicit-check-not=.h:
// RUN: %cxx -O0 %s -o %t && %{check} && cp %t.trace %t.O0
// RUN: %cxx -O2 --drts-count=optimized %s -o %t && %{check}
// RUN: %cxx -O2 --drts-preempt=access %s -o %t && %{check}
// RUN: %cxx -O2 %s -o %t && %{check}
// RUN: %both-clocks --preempted %t
// RUN: drts diff %t.O0 %t.trace

// RUN: drts export %t.trace -o %t.pftrace
// RUN: grep -qa 'user-lines.cpp:' %t.pftrace && not grep -qa '\.h:' %t.pftrace
// RUN: drts run --clock virtual --rate 1.01 --trace %t.faster -- %t
// RUN: %exits 1 drts diff %t.trace %t.faster | FileCheck %s --check-prefix=ANY --implicit-check-not=.h:
// RUN: drts profile --runs 1 --clock virtual -o %t.profile -- %t
// RUN: drts report %t.trace --profile %t.profile -o %t.html
// RUN: not grep -q '/c++/' %t.html
// ANY: preemptions-name-user-lines.cpp:
#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <numeric>

namespace {

std::array<unsigned, 20'000> values;
std::atomic<bool> is_done;
volatile unsigned sink;

void* work(void* /*unused*/) {
  pthread_setname_np(pthread_self(), "worker");
  for (unsigned round = 0; round < 3; ++round) {
    // CHECK: site=preemptions-name-user-lines.cpp:[[@LINE+1]]
    std::iota(values.rbegin(), values.rend(), round);
    // CHECK: site=preemptions-name-user-lines.cpp:[[@LINE+1]]
    std::sort(values.begin(), values.end());
    // CHECK: site=preemptions-name-user-lines.cpp:[[@LINE+1]]
    sink = std::inner_product(values.begin(), values.end(), values.begin(), 0U);
  }
  is_done = true;
  return nullptr;
}

}  // namespace

int main() {
  pthread_t worker{};
  pthread_create(&worker, nullptr, work, nullptr);
  const sched_param high{10};
  pthread_setschedparam(pthread_self(), SCHED_FIFO, &high);
  while (!is_done) {
    usleep(20);
  }
  pthread_join(worker, nullptr);
}
