// pthread_once and the guards of C++'s local statics. A task may be preempted in an initializer,
// and another that needs it must then wait under the scheduler, not in the kernel.
#include <pthread.h>

#include "platform/tsan.h"
#include "platform/with_cleanup.h"
#include "posix/quick_call.h"
#include "posix/time/clocks.h"

namespace drts::posix {
namespace {

// Laid out as the C++ ABI's guard, whose first byte the compiler tests inline. It fits a
// pthread_once_t too.
struct Initializer {
  bool done;
  bool running;
  bool awaited;
  uint8_t generation;  // Of the process in which it began to run.
};
static_assert(sizeof(Initializer) <= sizeof(pthread_once_t));

// Differs between a process and its forebears.
uint8_t generation() {
  static constinit pid_t process = 0;
  static constinit uint8_t count = 0;
  count += std::exchange(process, host::process_id) != host::process_id ? 1 : 0;
  return count;
}

// Returns whether the caller is to run the initializer. If not, it has been run.
bool begin(const char* name, Initializer& state, const char* kind) {
  const auto claim = [&] {
    if (state.done) {
      return true;
    }
    // In the child of a fork, nobody would finish what a thread of the parent has begun.
    if (state.running && state.generation == generation()) {
      return false;
    }
    state = {false, true, state.awaited, generation()};
    return true;
  };
  if (!quick_call(&state, [&](Thread&) { return claim(); })) {
    const Call call(name);
    // To a background task, one that has been run is no more than a constant.
    if (!state.done || !call.is_background()) {
      call.use(&state);
    }
    while (!claim()) {
      state.awaited = true;
      call.wait(&state, kind);
    }
  }
  platform::tsan::acquire(&state);
  return !state.done;
}

void end(const char* name, Initializer& state, bool done) {
  platform::tsan::release(&state);
  const auto settle = [&] { return !std::exchange(state, {done, false, false, 0}).awaited; };
  if (!quick_call(&state, [&](Thread&) { return !state.awaited && settle(); })) {
    const Call call(name);
    if (!settle()) {
      call.wake_all(&state);
    }
  }
}

}  // namespace

DRTS_INTERCEPTOR int pthread_once(pthread_once_t* control, void (*initialize)()) {
  auto& state = *reinterpret_cast<Initializer*>(control);
  const abi::Site* const site = __drts_call_site;
  if (begin(__func__, state, "pthread_once initializer")) {
    platform::with_cleanup(initialize, [&] { end("pthread_once", state, false); });
    __drts_call_site = site;
    end(__func__, state, true);
  }
  return 0;
}

DRTS_INTERCEPTOR int __cxa_guard_acquire(Initializer* guard) {
  return begin(__func__, *guard, "static initializer") ? 1 : 0;
}

DRTS_INTERCEPTOR void __cxa_guard_release(Initializer* guard) {
  end(__func__, *guard, true);
}

DRTS_INTERCEPTOR void __cxa_guard_abort(Initializer* guard) {
  end(__func__, *guard, false);
}

}  // namespace drts::posix
