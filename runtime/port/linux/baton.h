// The hand-off between kernel threads. Exactly one has the baton; the others are parked.
// It writes no thread-local storage, except under a sanitizer.
#pragma once

#include <sys/types.h>

#include "platform/futex.h"

namespace drts::port {

// Where one thread receives the baton.
class Baton {
 public:
  // All that the caller has written is visible to the receiver.
  void pass();
  void await();

  // Returns once the receiver waits for it, and so has finished starting.
  void await_receiver();

  // One parked thread is the sentry, which wakes this often to do the duty. When it gets the baton,
  // the next thread to park takes its place.
  static void set_duty(void (*duty)(), RealTime interval);
  static bool has_sentry();
  static void dismiss_sentry();
  // Only the holder of the baton may call it.
  void appoint();

 private:
  enum State : uint32_t { kAbsent, kAwaited, kPassed };

  bool is_sentry();

  platform::FutexWord state_ = kAbsent;
};

// Keeps a hand-off quick now that there are this many threads.
void note_thread_count(uint32_t count);

// Returns once the kernel has forgotten a thread that is on its way out. Until then, libc may still
// be freeing its memory and stack, which decides the addresses that the next task gets.
void await_thread_gone(pid_t thread);

}  // namespace drts::port
