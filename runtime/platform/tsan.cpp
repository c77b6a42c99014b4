#include "platform/tsan.h"

#include <utility>

extern "C" {
__attribute__((weak)) void __tsan_release(const void* object);
__attribute__((weak)) void __tsan_ignore_thread_begin();
__attribute__((weak)) void __tsan_ignore_thread_end();
__attribute__((weak)) void __tsan_mutex_destroy(const void* lock, unsigned flags);
__attribute__((weak)) void __tsan_mutex_pre_lock(const void* lock, unsigned flags);
__attribute__((weak)) void __tsan_mutex_post_lock(const void* lock, unsigned flags, int recursion);
__attribute__((weak)) int __tsan_mutex_pre_unlock(const void* lock, unsigned flags);
__attribute__((weak)) void __tsan_mutex_post_unlock(const void* lock, unsigned flags);
}

namespace drts::platform::tsan {
namespace {

constinit thread_local bool is_overlooking = false;

}  // namespace

void tell(Event event, const volatile void* object, unsigned mode) {
  const void* const address = const_cast<const void*>(object);
  switch (event) {
    case Event::kAcquire:
      __tsan_acquire(address);
      break;
    case Event::kRelease:
      __tsan_release(address);
      break;
    case Event::kLocked:
      __tsan_mutex_pre_lock(address, mode);
      __tsan_mutex_post_lock(address, mode, 0);
      break;
    case Event::kUnlocking:
      __tsan_mutex_pre_unlock(address, mode);
      __tsan_mutex_post_unlock(address, mode);
      break;
    case Event::kDestroyed:
      __tsan_mutex_destroy(address, 0);
      break;
  }
}

bool exchange_overlooking(bool on) {
  const bool before = std::exchange(is_overlooking, on);
  if (on && !before) {
    __tsan_ignore_thread_begin();
  } else if (before && !on) {
    __tsan_ignore_thread_end();
  }
  return before;
}

}  // namespace drts::platform::tsan
