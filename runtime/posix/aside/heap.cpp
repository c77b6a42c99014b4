#include "posix/aside/heap.h"

#include <malloc.h>
#include <sys/mman.h>

#include <bit>
#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "host/export.h"
#include "host/state.h"
#include "platform/real_function.h"

namespace drts::posix::aside {
namespace {

constinit std::atomic<Heap*> newest = nullptr;
constinit std::atomic<bool> has_been_called = false;
constinit thread_local Heap* entered = nullptr;

// There are four sizes for each doubling, from 64 bytes.
constexpr size_t size_of_class(size_t index) {
  return (4 + index % 4) << (index / 4 + 4);
}

size_t class_of(size_t size) {
  size_t index = 4 * (std::max<size_t>(std::bit_width(size), 7) - 7);
  while (size_of_class(index) < size) {
    ++index;
  }
  return index;
}

}  // namespace

bool Heap::create() {
  void* const pages =
      mmap(nullptr, kBytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (pages == MAP_FAILED) {
    return false;
  }
  start_ = static_cast<char*>(pages);
  older_ = newest;
  newest = this;
  return true;
}

bool Heap::sees_allocations() {
  return has_been_called;
}

void Heap::enter() {
  entered = this;
}

void Heap::leave() {
  entered = nullptr;
}

bool Heap::is_entered() {
  return entered != nullptr;
}

Heap* Heap::owner_of(const void* block) {
  Heap* heap = newest;
  while (heap != nullptr &&
         reinterpret_cast<uintptr_t>(block) - reinterpret_cast<uintptr_t>(heap->start_) >= kBytes) {
    heap = heap->older_;
  }
  return heap;
}

void* Heap::take(size_t size, size_t alignment) {
  constexpr size_t kGrowth = size_t{1} << 18;
  alignment = std::max(alignment, alignof(Header));
  if (size > kBytes / 4 || alignment > kBytes / 4) {
    return nullptr;
  }
  const size_t index = class_of(size + sizeof(Header) + alignment - alignof(Header));
  auto* chunk = reinterpret_cast<char*>(unused_[index]);
  if (chunk != nullptr) {
    unused_[index] = unused_[index]->next;
  } else {
    const size_t end = used_ + size_of_class(index);
    const size_t wanted = (end + kGrowth - 1) / kGrowth * kGrowth;
    if (end > kBytes || (wanted > writable_ && mprotect(start_ + writable_, wanted - writable_,
                                                        PROT_READ | PROT_WRITE) != 0)) {
      return nullptr;
    }
    writable_ = wanted;
    chunk = start_ + std::exchange(used_, end);
  }
  char* const block = __builtin_align_up(chunk + sizeof(Header), alignment);
  reinterpret_cast<Header*>(block)[-1] = {chunk, index};
  return block;
}

void Heap::put_back(void* block) {
  const Header header = static_cast<Header*>(block)[-1];
  auto* const link = reinterpret_cast<Link*>(header.chunk);
  link->next = std::exchange(unused_[header.size_class], link);
}

void* Heap::allocate(size_t size, size_t alignment) {
  if (void* const block = entered != nullptr ? entered->take(size, alignment) : nullptr) {
    return block;
  }
  if (entered != nullptr) {
    host::come_back();  // The rest of this part is then an ordinary call.
  }
  return alignment <= alignof(Header) ? DRTS_REAL(malloc)(size)
                                      : DRTS_REAL(memalign)(alignment, size);
}

void Heap::free(void* block) {
  Heap* const owner = owner_of(block);
  auto* const link = static_cast<Link*>(block);
  if (block == nullptr || (entered == nullptr && owner == nullptr)) {
    DRTS_REAL(free)(block);
  } else if (entered == owner) {
    owner->put_back(block);
  } else if (entered != nullptr) {
    link->next = std::exchange(entered->deferred_, link);
  } else {
    link->next = owner->freed_;
    while (!owner->freed_.compare_exchange_weak(link->next, link)) {
    }
  }
}

void Heap::free_deferred() {
  while (deferred_ != nullptr) {
    free(std::exchange(deferred_, deferred_->next));
  }
}

void Heap::take_back_freed() {
  for (Link* link = freed_.exchange(nullptr); link != nullptr;) {
    put_back(std::exchange(link, link->next));
  }
}

size_t Heap::usable_size(void* block) {
  if (owner_of(block) == nullptr) {
    return DRTS_REAL(malloc_usable_size)(block);
  }
  const Header& header = static_cast<Header*>(block)[-1];
  return static_cast<size_t>(header.chunk + size_of_class(header.size_class) -
                             static_cast<char*>(block));
}

void* Heap::reallocate(void* block, size_t size) {
  const bool is_private = owner_of(block) != nullptr;
  if (entered == nullptr && !is_private) {
    return DRTS_REAL(realloc)(block, size);
  }
  if (block != nullptr && size == 0) {
    free(block);
    return nullptr;
  }
  const size_t before = usable_size(block);
  if (is_private && size <= before) {
    return block;
  }
  void* const moved = allocate(size, 1);
  if (moved != nullptr && block != nullptr) {
    memcpy(moved, block, std::min(size, before));
    free(block);
  }
  return moved;
}

DRTS_EXPORT void* __drts_heap_malloc(size_t size) {
  return Heap::allocate(size, 1);
}

DRTS_EXPORT void* __drts_heap_calloc(size_t count, size_t size) {
  has_been_called.store(true, std::memory_order_relaxed);
  size_t bytes = 0;
  if (!Heap::is_entered() || __builtin_mul_overflow(count, size, &bytes)) {
    return DRTS_REAL(calloc)(count, size);
  }
  void* const block = Heap::allocate(bytes, 1);
  return block != nullptr ? memset(block, 0, bytes) : nullptr;
}

DRTS_EXPORT void* __drts_heap_realloc(void* block, size_t size) {
  return Heap::reallocate(block, size);
}

DRTS_EXPORT void __drts_heap_free(void* block) {
  Heap::free(block);
}

DRTS_EXPORT void* __drts_heap_memalign(size_t alignment, size_t size) {
  return Heap::is_entered() && alignment <= SIZE_MAX / 2
             ? Heap::allocate(size, std::bit_ceil(alignment))
             : DRTS_REAL(memalign)(alignment, size);
}

DRTS_EXPORT void* __drts_heap_aligned_alloc(size_t alignment, size_t size) {
  return Heap::is_entered() ? __drts_heap_memalign(alignment, size)
                            : DRTS_REAL(aligned_alloc)(alignment, size);
}

DRTS_EXPORT int __drts_heap_posix_memalign(void** result, size_t alignment, size_t size) {
  if (!Heap::is_entered() || !std::has_single_bit(alignment) || alignment < sizeof(void*)) {
    return DRTS_REAL(posix_memalign)(result, alignment, size);
  }
  void* const block = Heap::allocate(size, alignment);
  *result = block != nullptr ? block : *result;
  return block != nullptr ? 0 : ENOMEM;
}

DRTS_EXPORT size_t __drts_heap_malloc_usable_size(void* block) {
  return Heap::usable_size(block);
}

}  // namespace drts::posix::aside
