// A task together with the real thread that runs it, and the table of them all.
#pragma once

#include <pthread.h>

#include "drts/format/text.h"
#include "exec/task.h"
#include "platform/signal_set.h"

namespace drts::host {

using platform::SignalSet;

struct Thread : exec::Task {
  // kDueForBackground: it becomes a background task when it next leaves the runtime.
  enum class Role : uint8_t { kDeterministic, kDueForBackground, kBackground, kEndedInBackground };
  Role role = Role::kDeterministic;

  const char* waits_for = nullptr;  // While it is blocked: "mutex", "semaphore" and so on.
  bool site_names_object = false;   // The variable that `site` names is the one that it waits for.
  bool site_names_call = false;     // It is a poll after a long library call, which `site` names.
  bool is_interruptible = false;    // A signal handler could make its wait fail.

  const abi::Site* header_site = nullptr;  // __drts_header_site, at its last poll.
  const abi::Site* torn_copy = nullptr;  // While it is held after a copy that others see half done.

  pthread_t handle{};
  pid_t kernel_id = 0;
  pid_t shown_id = 0;  // What gettid gives it, once it has asked. In a replay, the recorded one.
  bool detached = false;
  const Thread* joins = nullptr;

  Name name;
  Name phase;
  bool is_starting_up = false;  // It runs under the model's function for that.

  core::QueueNode by_handle;
  core::QueueNode by_id;

  bool is_background() const { return role >= Role::kBackground; }
  bool has_ended() const { return state == State::kExited && role != Role::kBackground; }
};

inline Thread& thread_of(core::Task& task) {
  return static_cast<Thread&>(task);
}
inline const Thread& thread_of(const core::Task& task) {
  return static_cast<const Thread&>(task);
}

// A Thread comes with every feature's part, so startup/ defines these. make_thread gives null if
// there is no memory. A record stays readable until it is made again.
Thread& main_thread();
Thread* make_thread();
void destroy_thread(Thread& thread);

// The first kListed tasks keep their records to the end, for the summary. Later ones give theirs
// back, so that memory does not grow with the number of threads that have come and gone.
class ThreadTable {
 public:
  static constexpr uint32_t kListed = 1024;

  // The threads that background tasks start take their ids from here on, since when they start must
  // not change any other task's.
  static constexpr uint32_t kFirstUnscheduledId = uint32_t{1} << 31;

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
  core::TaskQueue by_handle_;
  core::TaskQueue by_id_;
  uint32_t entered_ = 0;
  uint32_t unscheduled_ = 0;
};

}  // namespace drts::host
