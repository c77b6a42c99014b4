#include "posix/process/keys.h"

#include <array>
#include <atomic>
#include <climits>

namespace drts::posix {
namespace {

// A key that has been deleted has no value, so its entry does no harm.
constinit std::array<std::atomic<void (*)(void*)>, PTHREAD_KEYS_MAX> destructors{};

}  // namespace

void note_key(pthread_key_t key, void (*destructor)(void*)) {
  destructors[key].store(destructor, std::memory_order_relaxed);
}

void destroy_values_after(pthread_key_t own) {
  for (pthread_key_t key = own + 1; key < destructors.size(); ++key) {
    auto* const destructor = destructors[key].load(std::memory_order_relaxed);
    if (void* const value = destructor != nullptr ? pthread_getspecific(key) : nullptr) {
      pthread_setspecific(key, nullptr);
      destructor(value);
    }
  }
  // This was the last round, so libc must not find what those destructors have set.
  for (pthread_key_t key = own + 1; key < destructors.size(); ++key) {
    if (destructors[key].load(std::memory_order_relaxed) != nullptr) {
      pthread_setspecific(key, nullptr);
    }
  }
}

}  // namespace drts::posix
