#include "host/cancellation.h"

#include "host/background.h"
#include "platform/real_function.h"
#include "platform/with_cleanup.h"

namespace drts::host::cancellation {

void request(Thread& thread) {
  Thread::Cancellation& state = thread.cancellation;
  if (thread.has_ended() || std::exchange(state.requested, true)) {
    return;
  }
  state.untried = true;
  if (thread.is_background()) {
    state.armed = true;
    DRTS_REAL(pthread_cancel)(thread.handle);
    background::rouse(thread);
  } else if (ends_wait(thread)) {
    rouse(thread);
  } else {
    thread.has_news = true;
  }
}

bool ends_wait(const Thread& thread) {
  const Thread::Cancellation& state = thread.cancellation;
  return state.untried && !state.disabled && (state.asynchronous || state.waits_at_point);
}

bool is_due(const Thread& thread, bool at_point) {
  const Thread::Cancellation& state = thread.cancellation;
  return state.requested &&
         (!state.armed || (state.untried && !state.disabled && (state.asynchronous || at_point)));
}

void act(Thread& thread, bool at_point, void (*undo)(void*), void* argument) {
  Thread::Cancellation& state = thread.cancellation;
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

void hold(Thread& thread) {
  int before = PTHREAD_CANCEL_DISABLE;
  DRTS_REAL(pthread_setcancelstate)(PTHREAD_CANCEL_DISABLE, &before);
  thread.cancellation.held |= before == PTHREAD_CANCEL_ENABLE;
}

void release(Thread& thread) {
  if (std::exchange(thread.cancellation.held, false)) {
    DRTS_REAL(pthread_setcancelstate)(PTHREAD_CANCEL_ENABLE, nullptr);
  }
}

}  // namespace drts::host::cancellation
