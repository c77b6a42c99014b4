// Memory for a call that runs aside. In real time its allocations come between those of other
// tasks, so in libc's heap they would move their addresses from run to run.
//
// A block may be freed by any task. What a call frees of other heaps waits until the task has the
// CPU again, and what others free of this one waits until its next part begins.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>

namespace drts::posix::aside {

class Heap {
 public:
  // Reserves its addresses. Returns false if there are none.
  bool create();

  // Whether the program's allocations lead here. It is known once a thread has been made, for which
  // libc calls calloc.
  static bool sees_allocations();

  // Between these two, the calling thread allocates from this heap.
  void enter();
  static void leave();

  // For the running task.
  void free_deferred();
  void take_back_freed();

  // What the program's functions of these names do. `alignment` is a power of two.
  static void* allocate(size_t size, size_t alignment);
  static void free(void* block);
  static void* reallocate(void* block, size_t size);
  static size_t usable_size(void* block);
  static bool is_entered();

 private:
  struct Link {
    Link* next;
  };
  // Comes right before a block.
  struct alignas(std::max_align_t) Header {
    char* chunk;
    size_t size_class;
  };

  static constexpr size_t kBytes = sizeof(void*) == 8 ? size_t{1} << 30 : size_t{1} << 27;
  static constexpr size_t kClasses = 128;

  static Heap* owner_of(const void* block);
  void* take(size_t size, size_t alignment);
  void put_back(void* block);

  char* start_ = nullptr;
  size_t used_ = 0;
  size_t writable_ = 0;
  std::array<Link*, kClasses> unused_{};
  Link* deferred_ = nullptr;
  std::atomic<Link*> freed_ = nullptr;
  Heap* older_ = nullptr;
};

}  // namespace drts::posix::aside
