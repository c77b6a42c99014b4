#include "host/thread.h"

namespace drts::host {

void ThreadTable::enter(Thread& thread) {
  by_handle_.insert(thread.by_handle, thread, {thread.handle});
  by_id_.insert(thread.by_id, thread, {thread.id});
  entered_ += thread.id < kFirstUnscheduledId ? 1 : 0;
}

void ThreadTable::release(Thread& thread) {
  by_handle_.erase(thread.by_handle);
  // A mutex that it left locked still points to the record, and so may the scheduler.
  if (thread.id >= kListed && thread.mutexes_held == 0 && !thread.is_leaving) {
    by_id_.erase(thread.by_id);
    destroy_thread(thread);
  }
}

Thread* ThreadTable::find(pthread_t handle) const {
  const core::QueueNode* node = by_handle_.first_in(handle);
  return node != nullptr ? &thread_of(node->task()) : nullptr;
}

Thread* ThreadTable::find_by_id(uint32_t id) const {
  const core::QueueNode* node = by_id_.first_in(id);
  return node != nullptr ? &thread_of(node->task()) : nullptr;
}

Thread* ThreadTable::find_by_kernel_id(pid_t kernel_id) const {
  Thread* shown = nullptr;
  Thread* real = nullptr;
  for_each([&](Thread& thread) {
    if (!thread.has_ended() && kernel_id > 0) {
      shown = thread.shown_id == kernel_id ? &thread : shown;
      real = thread.kernel_id == kernel_id ? &thread : real;
    }
  });
  return shown != nullptr ? shown : real;
}

}  // namespace drts::host
