// A mutex keeps the core's state in the bytes round glibc's `kind`, which static initializers set.
// One that is shared between processes stays glibc's, and is tried until it is free.
#pragma once

#include <cstddef>

#include "posix/time/clocks.h"

namespace drts::posix {

struct Mutex {
  // The bits of `kind`. glibc ignores the upper half.
  static constexpr int kTypeMask = 3;
  static constexpr int kLibcMask = 0xffff & ~kTypeMask;
  static constexpr int kInherits = 1 << 16;
  static constexpr int kRobust = 1 << 17;
  static constexpr int kInconsistent = 1 << 18;  // Its owner has died.
  static constexpr int kUnrecoverable = 1 << 19;
  static constexpr int kCeilingShift = 20;
  static constexpr int kCeilingMask = 0x7f << kCeilingShift;
  static constexpr int kDestroyed = -1;  // As glibc leaves it, and then refuses it.

  core::Mutex state;
  int kind;
  uint32_t lent;       // To so many waits on condition variables, which will lock it again.
  Mutex* next_robust;  // Of those that its owner holds.

  int type() const { return kind & kTypeMask; }
  int ceiling() const { return kind != kDestroyed ? (kind & kCeilingMask) >> kCeilingShift : 0; }
  bool is_modelled() const { return (kind & kLibcMask) == 0; }
  // Locking and unlocking it change nothing but its state.
  bool is_simple() const { return (kind & ~(kTypeMask | kInherits)) == 0; }
  bool is_held_by(const Thread& thread) const { return state.owner == &thread; }
  pthread_mutex_t* for_libc() { return reinterpret_cast<pthread_mutex_t*>(this); }
  // How many times the owner has locked a recursive one that is not modelled.
  unsigned depth_in_libc() const {
    return reinterpret_cast<const pthread_mutex_t*>(this)->__data.__count;
  }
};
static_assert(offsetof(Mutex, kind) == offsetof(pthread_mutex_t, __data.__kind));
static_assert(sizeof(Mutex) <= sizeof(pthread_mutex_t));

inline Mutex& view(pthread_mutex_t* mutex) {
  return *reinterpret_cast<Mutex*>(mutex);
}

// Takes a mutex that is free, or that is recursive and the thread's own.
__attribute__((always_inline)) inline bool take(Mutex& mutex, Thread& thread) {
  if (core::System::try_lock(mutex.state, thread)) {
    return true;
  }
  const bool again = mutex.type() == PTHREAD_MUTEX_RECURSIVE && mutex.is_held_by(thread);
  mutex.state.depth += again ? 1 : 0;
  return again;
}

// Undoes one of the thread's own locks, unless that would wake a task.
__attribute__((always_inline)) inline bool drop(Mutex& mutex, const Thread& thread) {
  if (!mutex.is_held_by(thread)) {
    return false;
  }
  if (mutex.state.depth != 0) {
    --mutex.state.depth;
    return true;
  }
  return core::System::unlock_if_uncontended(mutex.state);
}

}  // namespace drts::posix
