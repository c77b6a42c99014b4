// Controlling terminals and other devices. A replay needs none of them.
#include <net/if.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "host/repeatability.h"
#include "platform/real_function.h"
#include "posix/descriptors.h"

namespace drts::posix {
namespace {

// Returns control(). On a descriptor that is outside, that and `size` bytes of `data` are an input.
template <typename Control>
int control_device(const char* name, int fd, void* data, size_t size, Control control) {
  if (Call call(name); call.is_scheduled() && descriptor_of(fd).is_outside()) {
    const host::Input input(name);
    const long result = input.result(control);
    if (result >= 0 && data != nullptr) {
      input.bytes(data, size);
    }
    return call.finish(static_cast<int>(result));
  }
  return control();
}

// How much a request writes to its argument. The oldest do not say so in their number.
size_t output_size(unsigned long request) {
  switch (request) {
    case FIONREAD:
    case TIOCOUTQ:
    case TIOCMGET:
    case TIOCGPGRP:
    case TIOCGETD:
      return sizeof(int);
    case TIOCGWINSZ:
      return sizeof(winsize);
    case SIOCGIFINDEX:
    case SIOCGIFADDR:
    case SIOCGIFFLAGS:
    case SIOCGIFHWADDR:
    case SIOCGIFMTU:
    case SIOCGIFNETMASK:
    case SIOCGIFBRDADDR:
    case SIOCGIFNAME:
      return IFNAMSIZ + sizeof(sockaddr);
    default:
      return (_IOC_DIR(request) & _IOC_READ) != 0 ? _IOC_SIZE(request) : 0;
  }
}

// Whether it only sets something, or gives what is the same in every run.
bool is_steady(unsigned long request) {
  constexpr unsigned long kTerminal = 'T';
  constexpr unsigned long kSocket = 0x89;
  return (_IOC_TYPE(request) == kTerminal || _IOC_TYPE(request) == kSocket) &&
         request != FIONREAD && request != TIOCOUTQ && request != TIOCMGET && request != TIOCMIWAIT;
}

int control(int (*real)(int, unsigned long, ...), int fd, unsigned long request, void* argument) {
  const size_t size = output_size(request);
  return control_device("ioctl", fd, argument, size, [&] {
    if (host::self != nullptr && host::running == nullptr && host::in_background == nullptr &&
        !is_steady(request)) {
      if (size != 0) {
        host::note_input("ioctl");
      } else {
        host::note_outside_input("ioctl may exchange data with a device that drts cannot see");
      }
    }
    return real(fd, request, argument);
  });
}

}  // namespace

#define DRTS_IOCTL(name)                                                                          \
  DRTS_INTERCEPTOR_AS(int, name, int fd, unsigned long request, ...) {                            \
    va_list arguments;                                                                            \
    va_start(arguments, request);                                                                 \
    void* const argument = va_arg(arguments, void*);                                              \
    va_end(arguments);                                                                            \
    return control(DRTS_REAL_AS(int (*)(int, unsigned long, ...), #name), fd, request, argument); \
  }
DRTS_IOCTL(ioctl)
#if __TIMESIZE == 32
DRTS_IOCTL(__ioctl_time64)
#endif

DRTS_INTERCEPTOR int isatty(int fd) noexcept {
  const auto ask = [&] { return DRTS_REAL(isatty)(fd) != 0 ? 0 : -1; };
  return control_device(__func__, fd, nullptr, 0, ask) == 0 ? 1 : 0;
}

DRTS_INTERCEPTOR int tcgetattr(int fd, termios* settings) noexcept {
  return control_device(__func__, fd, settings, sizeof *settings,
                        [&] { return DRTS_REAL(tcgetattr)(fd, settings); });
}

DRTS_INTERCEPTOR int tcsetattr(int fd, int when, const termios* settings) noexcept {
  return control_device(__func__, fd, nullptr, 0,
                        [&] { return DRTS_REAL(tcsetattr)(fd, when, settings); });
}

DRTS_INTERCEPTOR int tcflush(int fd, int queue) noexcept {
  return control_device(__func__, fd, nullptr, 0, [&] { return DRTS_REAL(tcflush)(fd, queue); });
}

// The others run while the terminal's queue empties.
DRTS_INTERCEPTOR int tcdrain(int fd) {
  constexpr useconds_t kInterval = 200;
  for (int queued = 1; queued > 0 && host::running != nullptr && isatty(fd) != 0;) {
    if (ioctl(fd, TIOCOUTQ, &queued) != 0 || (queued > 0 && usleep(kInterval) != 0)) {
      return -1;
    }
  }
  pthread_testcancel();
  return control_device(__func__, fd, nullptr, 0, [&] { return DRTS_REAL(tcdrain)(fd); });
}

}  // namespace drts::posix
