// Interrupts a thread each time that it has used some CPU time, and so never in a wait.
#pragma once

#include <optional>

#include "drts/format/units.h"

namespace drts::platform {

// It shares the signal that glibc keeps for setuid. No program can block or handle that one, and
// debuggers pass it on in silence.
class CpuTimer {
 public:
  // Whether libc does keep that signal from programs.
  static bool probe();

  // For all timers. It runs in a signal handler, and may change errno.
  static void set_handler(void (*handler)());

  // Has libc's own handler for that signal run through `call`. This comes after a thread is made.
  static void wrap_libc_handler(void (*call)(void (*function)(void*), void* argument));

  // For the calling thread, and by one thread at a time. It does nothing if Linux refuses.
  void start(RealTime interval);
  void stop();

 private:
  std::optional<int> id_;
};

}  // namespace drts::platform
