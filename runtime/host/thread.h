// A task together with the real thread that runs it, and the table of them all.
#pragma once

#include <pthread.h>

#include "core/task.h"
#include "drts/abi/abi.h"
#include "drts/format/text.h"
#include "host/pace.h"
#include "host/watch.h"
#include "platform/baton.h"
#include "platform/pool.h"

namespace drts::host {

using platform::SignalSet;

class Call;

struct Thread : core::Task {
  // A task that is due for the background goes there when it next leaves the runtime.
  enum class Role : uint8_t { kDeterministic, kDueForBackground, kBackground, kEndedInBackground };
  Role role = Role::kDeterministic;

  platform::Baton baton;
  Thread* stands_in_for = nullptr;  // It was given the baton only to find this task's successor.
  bool is_leaving = false;          // It has exited, and the next slice has not begun.
  int64_t granted = 0;              // The budget as the runtime last set it.
  const abi::Site* site = nullptr;  // Where it last entered the runtime.
  const char* waits_for = nullptr;  // While it is blocked: "mutex", "semaphore" and so on.
  bool site_names_object = false;   // The variable that `site` names is the one that it waits for.
  Ticks ticks_at_free_call;
  uint32_t free_calls = 0;      // In a row, with no tick between them.
  int64_t interval_length = 0;  // The ticks that last suited the `interval` option's duration.
  int kernel_priority = 0;
  int posix_policy = SCHED_OTHER;  // As the program gave it, like the next three.
  int8_t nice = 0;
  uint8_t deadline_flags = 0;
  cpu_set_t affinity{};         // Empty until it is set.
  bool has_own_policy = false;  // It was created with PTHREAD_EXPLICIT_SCHED.

  pthread_t handle{};
  pid_t kernel_id = 0;
  pid_t shown_id = 0;  // What gettid gives it, once it has asked. In a replay, the recorded one.
  void* (*routine)(void*) = nullptr;
  void* argument = nullptr;
  bool detached = false;
  bool has_joiner = false;
  const Thread* joins = nullptr;
  std::optional<VirtualTime> joins_until;  // See background::begin_join.
  int destructor_rounds = 0;
  void (*at_end)(const Call&) = nullptr;  // Gives up the locks that outlive their owner.
  const void* awaits = nullptr;  // The condition variable or lock, until that is given to it.
  uint32_t futex_bits = 0;       // Of its futex wait, until a wake ends that.

  Name name;
  Name phase;
  Pace pace;
  uint64_t real_deadline_misses = 0;

  core::QueueNode by_handle;
  core::QueueNode by_id;

  std::optional<Ticks> called_at;  // Its ticks at its last call, while departing::is_on.
  bool is_in_handler = false;

  bool has_news = false;  // A signal or a request to cancel, for it to see when it next runs.
  bool roused = false;    // Its wait was ended for that.
  bool is_interruptible = false;  // A signal handler could make its wait fail.
  SignalSet blocked_signals;
  SignalSet awaited_signals;
  siginfo_t* delivering = nullptr;  // What the handler that the kernel is about to run should get.

  const Watch* watch = nullptr;
  core::QueueNode watching;
  bool was_ready = false;  // In the last Survey.

  struct Cancellation {
    bool requested = false;
    bool armed = false;    // glibc knows of the request.
    bool untried = false;  // glibc has not been asked to act on it.
    bool disabled = false;
    bool asynchronous = false;
    bool waits_at_point = false;
    bool held = false;
  } cancellation;

  struct Stall {
    std::optional<VirtualTime> since;  // It has been seen to be ready from then on, at these ticks.
    Ticks ticks;
  } stall;

  struct Background {
    core::QueueNode place;  // Among the waiters for an object.
    platform::FutexWord woken = 0;
    bool waits_for_ever = false;
    int64_t budget = 0;
    RealTime polled_at;
    RealTime free_until;
    RealTime cpu_time_before;
  } background;

  bool is_background() const { return role >= Role::kBackground; }
  bool has_ended() const { return state == State::kExited && role != Role::kBackground; }
};

inline Thread& thread_of(core::Task& task) {
  return static_cast<Thread&>(task);
}
inline const Thread& thread_of(const core::Task& task) {
  return static_cast<const Thread&>(task);
}

// The first kListed tasks keep their records to the end, for the summary. Later ones give theirs
// back, so that memory does not grow with the number of threads that have come and gone.
class ThreadTable {
 public:
  static constexpr uint32_t kListed = 1024;

  // The threads that background tasks start take their ids from here on, since when they start must
  // not change any other task's.
  static constexpr uint32_t kFirstUnscheduledId = uint32_t{1} << 31;

  Thread& main() { return main_; }

  // Null if there is no memory.
  Thread* allocate() { return pool_.make(); }
  // For a record that was never entered.
  void deallocate(Thread& thread) { pool_.give_back(thread); }

  // Takes in a thread that has its id and handle.
  void enter(Thread& thread);
  // Forgets the handle of a thread that has ended and that nothing can join any more.
  void release(Thread& thread);

  Thread* find(pthread_t handle) const;
  Thread* find_by_id(uint32_t id) const;
  // By the id that the program sees, or else by the real one.
  Thread* find_by_kernel_id(pid_t kernel_id) const;

  // Visits the threads that still have a record, in order of creation.
  template <typename Visit>
  void for_each(Visit visit) const {
    for (const core::QueueNode* node = by_id_.first(); node != nullptr;) {
      Thread& thread = thread_of(node->task());
      node = core::TaskQueue::next(*node);
      visit(thread);
    }
  }

  uint32_t entered() const { return entered_; }
  uint32_t take_unscheduled_id() { return kFirstUnscheduledId | unscheduled_++; }

 private:
  Thread main_;
  core::TaskQueue by_handle_;
  core::TaskQueue by_id_;
  platform::Pool<Thread> pool_;
  uint32_t entered_ = 0;
  uint32_t unscheduled_ = 0;
};

}  // namespace drts::host
