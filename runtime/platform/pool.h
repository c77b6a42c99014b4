// Objects of one type, in memory that is not the program's heap.
#pragma once

#include <sys/mman.h>

#include <memory>
#include <utility>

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
    if (free_ == nullptr && unused_ == 0 && !grow()) {
      return nullptr;
    }
    Slot* const slot = free_ != nullptr ? std::exchange(free_, free_->next) : end_ - unused_--;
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
    if (slots != nullptr) {
      end_ = slots + kBatch;
      unused_ = kBatch;
    }
    return slots != nullptr;
  }

  Slot* free_ = nullptr;
  // The last slots of the newest batch have not been touched, which would cost page faults.
  Slot* end_ = nullptr;
  size_t unused_ = 0;
};

}  // namespace drts::platform
