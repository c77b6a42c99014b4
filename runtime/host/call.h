// The guard that opens every way into the runtime.
#pragma once

#include "host/runtime_lock.h"
#include "host/state.h"

// Opens the definition of a symbol that the program sees.
#define DRTS_EXPORT extern "C" __attribute__((visibility("default")))

// The same for one that hides libc's. It is weak, since a program may have a `time` of its own.
#define DRTS_INTERCEPTOR extern "C" __attribute__((visibility("default"), weak))

// The same for a symbol that libc's headers declare under another name, or with other types.
#define DRTS_INTERCEPTOR_AS(Result, symbol, ...)                          \
  DRTS_INTERCEPTOR Result interceptor_##symbol(__VA_ARGS__) asm(#symbol); \
  Result interceptor_##symbol(__VA_ARGS__)

namespace drts::host {

// An access that follows a poll.
struct PendingAccess {
  const void* address = nullptr;
  size_t size = 0;
};

// On entry: charges the task's ticks, lets it be preempted, and fires the timers that are due.
// On exit: decides who runs, waits to be that task, and grants it a budget. errno is kept.
// At both, and after a wait, the task runs the signal handlers that are due. It may never come back
// from one, or from being cancelled.
//
// The caller may be no running task: a thread that drts did not start, a signal handler on a parked
// thread, or an allocator that the runtime itself has reached through libc. Then none of that is
// done, and whatever needs the scheduler ends the program with an explanation.
//
// For a background task, it only holds the runtime's lock.
class Call {
 public:
  enum Trait : uint8_t {
    kUnlocked = 1,  // In it, a background task touches no shared state, and so needs no lock.
    kCancellationPoint = 2,
    kInterruptible = 4,  // It can fail with EINTR.
    kInsideLibc = 8,     // libc holds a lock: it is free, and loses the CPU only if it waits.
  };
  static constexpr unsigned kBlocking = kCancellationPoint | kInterruptible;

  // Whether signal handlers have run during its waits, and if so, whether all had SA_RESTART.
  enum class Interruption : uint8_t { kNone, kRestarts, kFails };

  // An intercepted call, by its name.
  explicit Call(const char* name, unsigned traits = 0);
  // A poll that has found its budget spent.
  Call(const abi::Site* site, const PendingAccess& access);
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call();

  const char* name() const { return name_; }
  bool is_scheduled() const { return thread_ != nullptr; }
  bool is_background() const { return background_ != nullptr; }
  bool is_task() const { return is_scheduled() || is_background(); }
  Thread& thread() const;
  core::Scheduler& scheduler() const;

  // What the caller's clocks go by.
  VirtualTime now() const;

  // The call uses a lock or another such object, or makes a new one.
  void use(const void* object) const;
  void renew(const void* object) const;

  // After an action that may have taken the CPU from the task: returns when it has it again.
  void reschedule() const;

  // Waits to be woken from `object`, a `kind` of thing. Returns false at the time-out. A signal
  // or pthread_cancel ends any wait, so the caller must look whether it has what it waited for.
  bool wait(const void* object, const char* kind,
            VirtualTime time_out = VirtualTime::infinite()) const;
  // The same once the scheduler has been told of the wait or the sleep.
  bool await(const char* kind) const;
  Interruption interruption() const { return interruption_; }
  // If the task is cancelled in a wait, undo(argument) runs first, as the program's code.
  void on_cancellation(void (*undo)(void*), void* argument) const {
    undo_ = undo;
    undone_ = argument;
  }

  // Returns the task that it wakes, or null.
  Thread* wake_one(const void* object) const;
  void wake_all(const void* object) const;

  // For a call that fails through errno. Returns -1.
  int fail(int error) {
    errno_ = error;
    return -1;
  }

  // The same for a result that is an error number if it is negative.
  template <typename Result>
  Result finish(Result result) {
    return result >= 0 ? result : fail(static_cast<int>(-result));
  }

  // Gives the baton away for good.
  void exit_task();

 private:
  void enter(const abi::Site* site, Ticks cost, const PendingAccess& access);

  // news.cpp
  void attend_to_news(bool at_cancellation_point) const;
  template <typename Work>
  void run_in_program(Work work) const;
  void act_on_cancellation_in_background() const;

  const char* name_;
  unsigned traits_ = 0;
  Thread* thread_ = running;
  Thread* background_ = in_background;
  int errno_ = errno;
  bool counted_ = true;
  mutable Interruption interruption_ = Interruption::kNone;
  mutable void (*undo_)(void*) = nullptr;
  mutable void* undone_ = nullptr;
};

// The same for the runtime's own work on a running task, which costs no ticks and has no site.
class Interlude {
 public:
  Interlude();
  Interlude(const Interlude&) = delete;
  Interlude& operator=(const Interlude&) = delete;
  ~Interlude();

 private:
  Thread& thread_ = *running;
  int errno_ = errno;
};

// Counts a call from library code, and says whether it is free. It is, because libstdc++ and the
// unwinder make other calls on each target and at each -O level. But a library that spins on a lock
// must let time pass, so now and then one in a long row of them is not.
inline bool library_call_is_free(Thread& thread) {
  constexpr uint32_t kLongestRow = 1024;
  const Ticks executed = thread.stats.ticks + Ticks{thread.granted - __drts_budget};
  if (std::exchange(thread.ticks_at_free_call, executed) != executed) {
    thread.free_calls = 0;
  }
  return ++thread.free_calls <= kLongestRow;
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
  Thread* thread_ = running;
  int errno_ = errno;
};

// A Call gives the same schedule as a quick one, so only those that are free stay quick.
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
  Thread* const thread = running;
  if (thread == nullptr) {
    return false;
  }
  if (avoids_quick_calls) [[unlikely]] {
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

// Lets the calling thread, which holds the baton, execute the program's code.
void resume(Thread& thread);

// The same, but a task that is due for the background goes there instead.
void return_to_program(Thread& thread);

// For a task that has returned to the program other than through a Call: lets it see its news.
void attend_at_once(Thread& thread);

// Takes the calling thread out of the program's code, and charges the ticks that it has executed.
void suspend(Thread& thread);

}  // namespace drts::host
