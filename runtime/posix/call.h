// The guard that opens every way into the runtime.
#pragma once

#include "host/export.h"
#include "host/runtime_lock.h"
#include "host/state.h"
#include "io/wait_set.h"

namespace drts::posix {

using host::Thread;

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
    kInsideLibc = 8,     // libc holds a lock, so it costs no ticks and switches only to wait.
  };
  static constexpr unsigned kBlocking = kCancellationPoint | kInterruptible;

  // Whether signal handlers have run during the call's waits, and if so, whether all had
  // SA_RESTART.
  enum class Interruption : uint8_t { kNone, kRestarts, kFails };

  // An intercepted call, by its name.
  explicit Call(const char* name, unsigned traits = 0);
  // A poll that has found its budget spent.
  explicit Call(const exec::Entry& poll);
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call();

  const char* name() const { return name_; }
  bool is_scheduled() const { return thread_ != nullptr; }
  bool is_background() const { return background_ != nullptr; }
  bool is_task() const { return is_scheduled() || is_background(); }
  Thread& thread() const { return is_scheduled() ? *thread_ : thread_outside_schedule(); }

  // Each of these two ends the program, with an explanation, if the caller is no task.
  core::System& scheduler() const;
  void require_task() const { scheduler(); }

  // What the caller's clocks go by.
  VirtualTime now() const;

  // The call uses a lock or another such object. A search needs to know, and so does the check for
  // objects that background tasks share.
  void use(const void* object) const {
    if (exec::runtime.has_extras) [[unlikely]] {
      note_use(object);
    }
  }
  // The call makes a new object at this address, or destroys the one that is there.
  void renew(const void* object) const;

  // After an action that may have taken the CPU from the task: returns when it has it again.
  void reschedule() const;

  // Waits to be woken from `object`, a `kind` of thing. Returns false at the time-out. A signal
  // or pthread_cancel ends any wait, so the caller must look whether it has what it waited for.
  bool wait(const void* object, const char* kind,
            VirtualTime time_out = VirtualTime::infinite()) const;
  // Waits until one of the set's descriptors, signals or children may be ready.
  bool wait(const host::WaitSet& wait_set, const char* kind, VirtualTime time_out) const;
  // The second half of a wait, for a caller that has told the scheduler of it or of a sleep.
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

  // The same for an error number, which may be 0.
  int finish_with(int error) { return error == 0 ? 0 : fail(error); }

  // The same for what a call to libc has just given.
  template <typename Result>
  Result pass_on(Result result) {
    return result >= 0 ? result : fail(errno);
  }

  // Gives up the CPU for good.
  void exit_task();

 private:
  void enter(const exec::Entry& entry);
  void enter_call(bool inside_libc);
  Thread& thread_outside_schedule() const;
  void enter_unusually();
  void leave_unusually();
  void note_use(const void* object) const;
  bool wait_in_background(const void* object, const char* kind, VirtualTime time_out) const;
  Thread* wake_one_of_all_tasks(const void* object) const;

  // call_interrupts.cpp
  void take_interrupts(bool at_cancellation_point) const;
  template <typename Work>
  void run_in_program(Work work) const;
  void act_on_cancellation_in_background() const;

  const char* name_;
  unsigned traits_ = 0;
  Thread* thread_ = host::running();
  Thread* background_ = host::in_background;
  int& errno_variable_ = errno;
  mutable int errno_ = errno_variable_;
  bool is_over_ = false;  // A signal handler that changes errno now does so for the program.
  bool is_poll_ = false;
  bool counted_ = true;  // The caller is code whose ticks are counted.
  mutable Interruption interruption_ = Interruption::kNone;
  mutable void (*undo_)(void*) = nullptr;
  mutable void* undone_ = nullptr;
};

// A guard like Call, for the runtime's own work on a running task. It costs no ticks and has no
// site.
class Interlude {
 public:
  Interlude();
  Interlude(const Interlude&) = delete;
  Interlude& operator=(const Interlude&) = delete;
  ~Interlude();

 private:
  Thread& thread_ = *host::running();
  int errno_ = errno;
};

// While it lives, calls are made at this site. For a way in that the pass gives no call site.
class AtSite {
 public:
  explicit AtSite(const abi::Site* site) : outer_(std::exchange(__drts_call_site, site)) {}
  AtSite(const AtSite&) = delete;
  AtSite& operator=(const AtSite&) = delete;
  ~AtSite() { __drts_call_site = outer_; }

 private:
  const abi::Site* outer_;
};

// For a task that has returned to the program other than through a Call: lets it take its
// interrupts.
void take_interrupts_now(Thread& thread);

}  // namespace drts::posix
