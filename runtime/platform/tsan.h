// What the runtime tells ThreadSanitizer. In a program without it, all this does nothing.
//
// TSan must not see the switches, which order everything and would hide every race. So it is told
// of the program's own synchronization instead, and to overlook the runtime's accesses to memory.
#pragma once

#include <cstdint>

extern "C" {
__attribute__((weak)) void __tsan_acquire(const void* object);
}

namespace drts::platform::tsan {

inline bool is_present() {
  return __builtin_expect(__tsan_acquire != nullptr, 0);
}

// How a lock is taken or held. The values are TSan's.
enum Mode : uint8_t { kExclusive = 0, kShared = 1 << 3, kTried = 1 << 4 };

enum class Event : uint8_t { kAcquire, kRelease, kLocked, kUnlocking, kDestroyed };
void tell(Event event, const volatile void* object, unsigned mode);

inline void tell_if_present(Event event, const volatile void* object, unsigned mode = 0) {
  if (is_present()) {
    tell(event, object, mode);
  }
}

// What a task did before a release happens before what one does after a later acquire.
inline void release(const volatile void* object) {
  tell_if_present(Event::kRelease, object);
}
inline void acquire(const volatile void* object) {
  tell_if_present(Event::kAcquire, object);
}

// For a recursive lock, only the outermost pair.
inline void locked(const volatile void* lock, unsigned mode = kExclusive) {
  tell_if_present(Event::kLocked, lock, mode);
}
inline void unlocking(const volatile void* lock, unsigned mode = kExclusive) {
  tell_if_present(Event::kUnlocking, lock, mode);
}
inline void destroyed(const volatile void* lock) {
  tell_if_present(Event::kDestroyed, lock);
}

// Sets whether it overlooks the calling thread's accesses, and returns whether it did.
bool exchange_overlooking(bool on);

inline bool overlook(bool on) {
  return is_present() && exchange_overlooking(on);
}

// For code that uses the runtime's state without holding the runtime's lock.
class Overlooked {
 public:
  Overlooked() = default;
  Overlooked(const Overlooked&) = delete;
  Overlooked& operator=(const Overlooked&) = delete;
  ~Overlooked() { overlook(before_); }

 private:
  bool before_ = overlook(true);
};

}  // namespace drts::platform::tsan
