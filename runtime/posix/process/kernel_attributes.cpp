#include "posix/process/kernel_attributes.h"

#include <bit>
#include <csignal>
#include <cstdint>

namespace drts::posix {
namespace {

// Each is 0 if the program has not set it.
struct Stack {
  uintptr_t top;
  size_t size;

  bool operator==(const Stack&) const = default;
};

// glibc keeps the top of a stack that the program provides, and works the bottom out from it.
Stack stack_of(const pthread_attr_t& attributes) {
  void* bottom = nullptr;
  size_t size = 0;
  pthread_attr_getstack(&attributes, &bottom, &size);
  return {reinterpret_cast<uintptr_t>(bottom) + size, size};
}

}  // namespace

KernelAttributes::KernelAttributes(const pthread_attr_t& given) {
  pthread_attr_init(&attributes_);
  int detach_state = PTHREAD_CREATE_JOINABLE;
  pthread_attr_getdetachstate(&given, &detach_state);
  pthread_attr_setdetachstate(&attributes_, detach_state);

  size_t size = 0;
  pthread_attr_getguardsize(&given, &size);
  pthread_attr_setguardsize(&attributes_, size);

  const Stack stack = stack_of(given);
  if (stack.top != 0) {
    pthread_attr_getstacksize(&given, &size);
    pthread_attr_setstack(&attributes_, std::bit_cast<void*>(stack.top - size), size);
  } else if (stack.size != 0) {
    pthread_attr_setstacksize(&attributes_, stack.size);
  }

  sigset_t mask{};
  if (pthread_attr_getsigmask_np(&given, &mask) == 0) {
    pthread_attr_setsigmask_np(&attributes_, &mask);
  }
}

bool KernelAttributes::probe() {
  constexpr size_t kSize = size_t{1} << 20;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  bool is_known = stack_of(attributes) == Stack{0, 0};
  pthread_attr_setstacksize(&attributes, kSize);
  is_known &= stack_of(attributes) == Stack{0, kSize};
  pthread_attr_setstack(&attributes, std::bit_cast<void*>(uintptr_t{kSize}), kSize);
  is_known &= stack_of(attributes) == Stack{2 * kSize, kSize};
  pthread_attr_destroy(&attributes);
  return is_known;
}

}  // namespace drts::posix
