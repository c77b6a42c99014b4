#include "host/thread.h"

#include <sys/mman.h>

#include <memory>

namespace drts::host {

Thread* ThreadTable::allocate() {
  if (free_ == nullptr) {
    constexpr size_t kBatch = 32;
    void* pages = mmap(nullptr, kBatch * sizeof(Thread), PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) {
      return nullptr;
    }
    for (size_t i = kBatch; i-- > 0;) {
      deallocate(*std::construct_at(static_cast<Thread*>(pages) + i));
    }
  }
  Thread* thread = free_;
  free_ = thread->next_free;
  return std::construct_at(thread);
}

void ThreadTable::deallocate(Thread& thread) {
  thread.next_free = free_;
  free_ = &thread;
}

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
    deallocate(thread);
  }
}

Thread* ThreadTable::find(pthread_t handle) const {
  const core::QueueNode* node = by_handle_.first_in(handle);
  return node != nullptr ? &thread_of(node->task()) : nullptr;
}

Thread* ThreadTable::find_by_kernel_id(pid_t kernel_id) const {
  Thread* found = nullptr;
  for_each([&](Thread& thread) {
    if (!thread.has_ended() && thread.kernel_id == kernel_id) {
      found = &thread;
    }
  });
  return found;
}

}  // namespace drts::host
