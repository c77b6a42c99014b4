#include "posix/kernel_attributes.h"

#include <bit>
#include <csignal>
#include <cstdint>

namespace drts::posix {

KernelAttributes::KernelAttributes(const pthread_attr_t& given) {
  pthread_attr_init(&attributes_);
  int detach_state = PTHREAD_CREATE_JOINABLE;
  pthread_attr_getdetachstate(&given, &detach_state);
  pthread_attr_setdetachstate(&attributes_, detach_state);

  size_t size = 0;
  pthread_attr_getguardsize(&given, &size);
  pthread_attr_setguardsize(&attributes_, size);

  // glibc keeps the top of a stack that the program provides, and a size that may be unset.
  void* bottom = nullptr;
  pthread_attr_getstack(&given, &bottom, &size);
  const uintptr_t top = reinterpret_cast<uintptr_t>(bottom) + size;
  if (top != 0) {
    pthread_attr_getstacksize(&given, &size);
    pthread_attr_setstack(&attributes_, std::bit_cast<void*>(top - size), size);
  } else if (size != 0) {
    pthread_attr_setstacksize(&attributes_, size);
  }

  sigset_t mask{};
  if (pthread_attr_getsigmask_np(&given, &mask) == 0) {
    pthread_attr_setsigmask_np(&attributes_, &mask);
  }
}

}  // namespace drts::posix
