// Objects of one type, in memory that is not the program's heap.
#pragma once

#include <sys/mman.h>

#include <memory>

namespace drts::platform {

// Null if there is no memory.
inline void* map_zeros(size_t size, int flags = 0) {
  void* pages =
      mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
  return pages != MAP_FAILED ? pages : nullptr;
}

// The same for memory of which little may ever be touched.
inline void* reserve_zeros(size_t size) {
  return map_zeros(size, MAP_NORESERVE);
}

// An object that is given back stays readable, and unchanged until it is made again.
template <typename T>
class Pool {
 public:
  // Null if there is no memory.
  T* make() {
    if (free_ == nullptr && !grow()) {
      return nullptr;
    }
    Slot* const slot = free_;
    free_ = slot->next;
    return std::construct_at(reinterpret_cast<T*>(slot->bytes));
  }

  void give_back(T& object) {
    auto* const slot = reinterpret_cast<Slot*>(&object);
    slot->next = free_;
    free_ = slot;
  }

 private:
  struct Slot {
    alignas(T) unsigned char bytes[sizeof(T)];
    Slot* next;
  };

  bool grow() {
    constexpr size_t kBatch = (size_t{32} << 10) / sizeof(Slot);
    auto* const slots = static_cast<Slot*>(map_zeros(kBatch * sizeof(Slot)));
    for (size_t i = kBatch; slots != nullptr && i-- > 0;) {
      slots[i].next = free_;
      free_ = &slots[i];
    }
    return slots != nullptr;
  }

  Slot* free_ = nullptr;
};

}  // namespace drts::platform
