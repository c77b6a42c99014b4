// Controlling terminals and other devices. A replay needs none of them.
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "host/repeatability.h"
#include "platform/real_function.h"
#include "posix/fd/blocking.h"
#include "posix/fd/feeds.h"
#include "posix/fd/requests.h"
#include "sandbox/files.h"
#include "sandbox/sandbox.h"

namespace drts::posix {
namespace {

// Returns control(). On a descriptor that is outside, that and `size` bytes of `data` are an input.
template <typename Control>
int control_device(const char* name, int fd, void* data, size_t size, Control control) {
  if (Call call(name); call.is_scheduled() && descriptor_of(fd).is_outside()) {
    const host::Input input(name, true,
                            known_descriptor(fd).source.part(name, 0, Source::Order::kByTime));
    const long result = input.result(control);
    if (result >= 0 && data != nullptr) {
      input.bytes(data, size);
    }
    return call.finish(static_cast<int>(result));
  }
  return control();
}

// The same for a call that changes the device. In a replay, a background task may have opened a
// live terminal, which must stay as it is.
template <typename Control>
int change_device(const char* name, int fd, Control control) {
  return control_device(name, fd, nullptr, 0, [&] {
    const bool is_output = fd == STDOUT_FILENO || fd == STDERR_FILENO;
    return sandbox::is_sealed && !is_output && DRTS_REAL(isatty)(fd) != 0 ? 0 : control();
  });
}

int control(int (*real)(int, unsigned long, ...), int fd, unsigned long request, void* argument) {
  const size_t size = output_size(request);
  if (Call call("ioctl");
      call.is_scheduled() && descriptor_of(fd).is_local && !descriptor_of(fd).is_outside()) {
    if (!is_steady(request) && request != FIONREAD) {
      host::note_input("ioctl");
    }
  } else if (call.is_scheduled() && descriptor_of(fd).is_outside()) {
    if (request == FIONBIO && argument != nullptr) {
      set_nonblocking_if_fed(fd, *static_cast<const int*>(argument) != 0);
    }
    const size_t kept = host::inputs_have_version(3) ? size : output_size_in_version_1(request);
    const host::Input input(
        "ioctl", true, known_descriptor(fd).source.part("ioctl", request, Source::Order::kByTime));
    const long result = input.result([&] {
      if (!is_steady(request)) {
        host::note_input("ioctl");
      }
      return real(fd, request, argument);
    });
    if (result >= 0 && argument != nullptr) {
      input.bytes(argument, kept);
    }
    // A request that the device does not know has done nothing.
    if (result != -ENOTTY &&
        (kept < size ||
         may_give_more(request, result >= 0 && !input.replays() ? argument : nullptr))) {
      host::note_outside_input(
          Text<127>("ioctl may exchange data with a device that drts cannot see")
              .format(" (request %#lx)", request)
              .c_str());
    }
    return call.finish(static_cast<int>(result));
  }
  if (sandbox::is_on && changes_file(request) && !sandbox::make_private(fd)) {
    return 0;
  }
  return real(fd, request, argument);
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
  set_read_time_out_if_fed(fd, time_out_ns_of(*settings));
  return change_device(__func__, fd, [&] { return DRTS_REAL(tcsetattr)(fd, when, settings); });
}

DRTS_INTERCEPTOR int tcflush(int fd, int queue) noexcept {
  return change_device(__func__, fd, [&] { return DRTS_REAL(tcflush)(fd, queue); });
}

// The other tasks run while the terminal's queue empties.
DRTS_INTERCEPTOR int tcdrain(int fd) {
  constexpr useconds_t kInterval = 200;
  for (int queued = 1; queued > 0 && host::running() != nullptr && isatty(fd) != 0;) {
    if (ioctl(fd, TIOCOUTQ, &queued) != 0 || (queued > 0 && usleep(kInterval) != 0)) {
      return -1;
    }
  }
  pthread_testcancel();
  return control_device(__func__, fd, nullptr, 0, [&] { return DRTS_REAL(tcdrain)(fd); });
}

}  // namespace drts::posix
