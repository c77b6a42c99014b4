#include "signals/cancellation.h"

#include "background/tasks.h"
#include "platform/real_function.h"
#include "platform/with_cleanup.h"
#include "signals/state.h"

namespace drts::host::cancellation {

void request(Thread& thread) {
  State& state = state_of(thread);
  if (thread.has_ended() || std::exchange(state.requested, true)) {
    return;
  }
  state.untried = exec::runtime.has_extras = true;
  if (thread.is_background()) {
    state.armed = true;
    DRTS_REAL(pthread_cancel)(thread.handle);
    background::end_wait_of(thread);
  } else if (ends_wait(thread)) {
    signals::interrupt(thread);
  } else {
    thread.has_interrupt = true;
  }
}

bool is_due(const Thread& thread, bool at_point) {
  const State& state = state_of(thread);
  return state.requested &&
         (!state.armed || (state.untried && !state.disabled && (state.asynchronous || at_point)));
}

void act(Thread& thread, bool at_point, void (*undo)(void*), void* argument) {
  State& state = state_of(thread);
  if (!std::exchange(state.armed, true)) {
    DRTS_REAL(pthread_cancel)(thread.handle);
  }
  if (!state.disabled && (state.asynchronous || at_point)) {
    // glibc does nothing if the thread is on its way out already.
    state.untried = false;
    const abi::Site* const site = std::exchange(__drts_call_site, nullptr);
    platform::with_cleanup(DRTS_REAL(pthread_testcancel), [&] {
      if (undo != nullptr) {
        undo(argument);
      }
    });
    __drts_call_site = site;
  }
}

void act_if_due(Thread& thread) {
  if (is_due(thread, false)) {
    act(thread, false, nullptr, nullptr);
  }
}

void suppress(Thread& thread) {
  int before = PTHREAD_CANCEL_DISABLE;
  DRTS_REAL(pthread_setcancelstate)(PTHREAD_CANCEL_DISABLE, &before);
  state_of(thread).is_suppressed |= before == PTHREAD_CANCEL_ENABLE;
}

void allow(Thread& thread) {
  if (std::exchange(state_of(thread).is_suppressed, false)) {
    DRTS_REAL(pthread_setcancelstate)(PTHREAD_CANCEL_ENABLE, nullptr);
  }
}

}  // namespace drts::host::cancellation
