// Calls that ask about or change something outside the process, and neither wait nor cost ticks.
#pragma once

#include "host/state.h"
#include "io/input.h"
#include "posix/raw_call.h"
#include "sandbox/state.h"

namespace drts::posix {

struct Effect {
  bool changes = false;
  void* output = nullptr;  // What the call fills in, if it succeeds.
  size_t size = 0;
};

inline constexpr Effect kChanges{.changes = true};
inline constexpr Effect kAsks{};

inline Effect fills(void* output, size_t size) {
  return {.output = output, .size = size};
}

// Whether a recording has such calls of this caller. Version 1 has none. Not for use in a Call.
inline bool keeps_outside_calls() {
  return host::running() != nullptr && host::inputs_have_version(3);
}

// Gives what act() gives, or in a replay what it gave in the recorded run. That is -1 and errno for
// a failure. A replay never carries out a change: if the recording lacks it, it seems to succeed.
template <typename Act>
auto outside_call(const char* name, bool is_kept, const Effect& effect, Act act) {
  using Result = decltype(act());
  const int saved_errno = errno;
  const host::Input input(name, is_kept);
  const long result =
      input.result([&] { return sandbox::is_sealed && effect.changes ? Result{} : act(); });
  if (result >= 0 && effect.output != nullptr) {
    input.bytes(effect.output, effect.size);
  }
  errno = saved_errno;
  return static_cast<Result>(with_errno(result));
}

// The same for a call that opens a descriptor.
template <typename Open>
int outside_descriptor(const char* name, bool is_kept, Open open) {
  const int saved_errno = errno;
  const int fd = host::Input(name, is_kept).descriptor(open);
  errno = saved_errno;
  return with_errno(fd);
}

}  // namespace drts::posix
