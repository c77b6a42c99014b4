#include "host/interruptions.h"

#include "host/describe.h"
#include "host/signals.h"
#include "platform/real_time.h"
#include "record/message.h"

namespace drts::host {
namespace {

constinit std::atomic<bool> pending = false;

bool awaits_post(const Thread& thread) {
  return thread.state == core::Task::State::kBlocked && thread.wait == Thread::Wait::kForPost;
}

}  // namespace

void note_interruption(Thread& thread) {
  if (thread.wait == Thread::Wait::kInterruptible) {
    thread.interrupted = true;
    pending = true;
  }
}

void note_outside_post() {
  pending = true;
}

void deliver_interruptions() {
  if (!pending.load(std::memory_order_relaxed) || !pending.exchange(false)) {
    return;
  }
  threads.for_each([](Thread& thread) {
    if (awaits_post(thread) ||
        (thread.interrupted && thread.state == core::Task::State::kSleeping)) {
      scheduler.wake_early(thread);
    }
  });
}

bool await_interruption() {
  const Thread* waiter = nullptr;
  threads.for_each([&](const Thread& thread) { waiter = awaits_post(thread) ? &thread : waiter; });
  if (waiter == nullptr || !handles_outside_signals()) {
    return false;
  }
  static constinit bool warned = false;
  if (!std::exchange(warned, true)) {
    record::warning("every task waits; it is a deadlock unless a signal handler wakes %s%s",
                    waiter->name.c_str(), at_site(waiter->site).c_str());
  }
  // The handler may run on another thread, which does not end this one's sleep.
  constexpr RealTime kInterval{10 * kNsPerMs};
  while (platform::sleep_until(platform::real_now() + kInterval, &pending)) {
  }
  platform::set_real_now(real_time_of(scheduler.now()));
  return true;
}

}  // namespace drts::host
