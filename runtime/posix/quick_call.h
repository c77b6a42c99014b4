// The ways into the runtime that need no Call, since they change no queue.
#pragma once

#include "exec/runtime.h"
#include "host/runtime_lock.h"
#include "host/state.h"

namespace drts::posix {

using host::Thread;

struct FreeCalls {
  Ticks ticks;         // The task's, at the last.
  uint32_t count = 0;  // In a row, with no tick between them.
};

// Counts a call from library code, and says whether it is *free*: whether it costs no ticks. Such
// calls are free because libstdc++ and the unwinder make different ones on each target and at each
// -O level. There are two exceptions. A library that spins on a lock must let time pass, so a call
// after a long row of free ones is charged. So is a call from library code that runs aside.
inline bool library_call_is_free(Thread& thread) {
  constexpr uint32_t kLongestRow = 1024;
  const Ticks executed = exec::executed_ticks(thread);
  FreeCalls& row = exec::part_of<FreeCalls>(thread);
  if (std::exchange(row.ticks, executed) != executed) {
    row.count = 0;
  }
  return ++row.count <= kLongestRow && host::go_aside_again == nullptr;
}

// Holds the runtime's lock for a free call on `object`, and then wakes its background waiters.
class FreeCall {
 public:
  explicit FreeCall(const void* object);
  FreeCall(const FreeCall&) = delete;
  FreeCall& operator=(const FreeCall&) = delete;
  ~FreeCall();

 private:
  const void* object_;
  Thread* thread_ = host::running();
  int errno_ = errno;
};

// For runs that avoid quick calls. A whole Call gives the same schedule as a quick call that is
// charged, so only the free calls need this way.
template <typename Act>
__attribute__((noinline, cold)) bool free_call(Thread& thread, const void* object, Act act) {
  if (__drts_call_site != nullptr || !library_call_is_free(thread)) {
    return false;
  }
  const FreeCall call(object);
  return act(thread);
}

// A call that changes no queue needs no Call as long as it fits the budget. If it does, this runs
// act(thread), and charges the call if that returns true.
template <typename Act>
__attribute__((always_inline)) inline bool quick_call(const void* object, Act act) {
  Thread* const thread = host::running();
  if (thread == nullptr) {
    return false;
  }
  if (host::avoids_quick_calls) [[unlikely]] {
    return free_call(*thread, object, act);
  }
  if (__drts_call_site == nullptr) [[unlikely]] {
    return library_call_is_free(*thread) && act(*thread);
  }
  const int64_t left = __drts_budget - abi::kInterceptedCallTicks;
  if (left < 0 || !act(*thread)) {
    return false;
  }
  __drts_budget = left;
  return true;
}

}  // namespace drts::posix
