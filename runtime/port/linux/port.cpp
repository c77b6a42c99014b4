// Chooses between the two ways to switch. See context.h.
#include "port/port.h"

#include <sys/syscall.h>

#include <csignal>
#include <utility>

#include "platform/real_time.h"
#include "platform/system_call.h"
#include "platform/thread_state.h"
#include "port/linux/revival.h"
#include "port/linux/spare_stacks.h"
#include "port/linux/support.h"
#include "port/linux/threads.h"
#include "port/linux/user_switch.h"

namespace drts::port {
namespace {

using Place = Context::Place;

// It is decided when the first thread is made, and fixed from then on.
enum class Parking : uint8_t { kUndecided, kOnOwnStack, kOnSpareStack };

// How soon the tasks go back to their own kernel threads for a debugger that attaches.
constexpr uint64_t kSwitchesPerLook = 32;

constinit Parking parking = Parking::kUndecided;
constinit std::atomic<bool> may_switch_in_user_space = true;
constinit uint64_t user_switches = 0;
constinit uint32_t last_attributes = 0;

// Whether the calling task runs on another's home.
bool is_away() {
  return own_context != nullptr &&
         own_context->place.load(std::memory_order_relaxed) == Place::kAway;
}

platform::SignalSet exchange_mask(platform::SignalSet mask) {
  platform::SignalSet before;
  platform::system_call(SYS_rt_sigprocmask, SIG_SETMASK, &mask, &before, sizeof mask);
  return before;
}

// A home that is still starting, or is in a signal handler, has its task's storage in use.
bool borrow(Context& next, const Context& host) {
  if (&next == &host) {
    next.place.store(Place::kHome, std::memory_order_relaxed);
    return true;
  }
  Place saved = Place::kSaved;
  return may_switch_in_user_space.load(std::memory_order_relaxed) &&
         next.kernel_state == host.kernel_state &&
         next.place.compare_exchange_strong(saved, Place::kAway, std::memory_order_acquire);
}

void pass_baton(Context& next) {
  carrier.store(&next, std::memory_order_relaxed);
  next.baton.pass();
}

// Passes the baton to `next`, if there is one, and waits for it to come back.
[[gnu::noinline]] void park_on_own_stack(Context& self, Context* next) {
  const auto park = [](void* other) {
    Context& own = *own_context;
    if (other != nullptr) {
      pass_baton(*static_cast<Context*>(other));
    }
    own.baton.await();
  };
  if (keeps_revivals) {
    with_revival(self, park, next);
  } else {
    park(next);
  }
}

}  // namespace

void start(Context& self) {
  own_context = &self;
  self.home = platform::kernel_thread_id();
  if (parking == Parking::kOnSpareStack) {
    park_new_thread(self);
  } else {
    park_on_own_stack(self, nullptr);
  }
}

void switch_to(Context& self, Context& next) {
  Context& host = *carrier.load(std::memory_order_relaxed);
  if (parking != Parking::kOnSpareStack) [[unlikely]] {
    park_on_own_stack(self, &next);
  } else if (borrow(next, host)) [[likely]] {
    if (++user_switches % kSwitchesPerLook == 0 && debugger_has_come()) [[unlikely]] {
      forbid_user_switches();
    }
    swap_tasks(self, next);
  } else {
    park_carrier(self, host, next);
  }
}

void leave(Context& self, Context& next) {
  go_home();
  discard(self);
  own_context = nullptr;
  pass_baton(next);
}

void step_aside(Context& next) {
  pass_baton(next);
}

void rejoin(Context& self) {
  self.baton.await();
}

RealTime now() {
  return platform::real_now();
}

void idle_until(RealTime time) {
  platform::sleep_until(time);
}

void adopt(Context& self) {
  own_context = &self;
  self.home = platform::kernel_thread_id();
  carrier = &self;
}

bool prepare(Context& context) {
  Context& creator = *own_context;
  if (parking == Parking::kUndecided) {
    const bool can_swap = may_switch_in_user_space && supports_user_switches();
    parking = can_swap ? Parking::kOnSpareStack : Parking::kOnOwnStack;
  }
  context.kernel_state.attributes =
      creator.has_private_attributes ? ++last_attributes : creator.kernel_state.attributes;
  if (parking == Parking::kOnOwnStack) {
    return true;
  }
  if (creator.spare_stack == nullptr) {
    creator.spare_stack = take_spare_stack();
  }
  context.spare_stack = creator.spare_stack != nullptr ? take_spare_stack() : nullptr;
  return context.spare_stack != nullptr;
}

void discard(Context& context) {
  if (char* const stack = std::exchange(context.spare_stack, nullptr)) {
    give_back_spare_stack(stack);
  }
}

void forbid_user_switches() {
  may_switch_in_user_space = false;
}

uint64_t count_user_switches() {
  return user_switches;
}

void go_home() {
  if (is_away()) {
    park_carrier(*own_context, *carrier.load(std::memory_order_relaxed), *own_context);
  }
}

// The carrier gets back the mask of its own task, but for the faults, which are never blocked.
void go_home_from_handler() {
  if (is_away()) {
    const platform::SignalSet for_handler =
        exchange_mask(own_context->kernel_state.blocked_signals & ~platform::kFaults);
    go_home();
    exchange_mask(for_handler);
  }
}

void note_new_attributes(Context& context, bool are_inherited) {
  context.kernel_state.attributes = ++last_attributes;
  context.has_private_attributes |= !are_inherited;
}

pid_t own_kernel_id() {
  return is_away() ? own_context->home : platform::kernel_thread_id();
}

HandlerEntry::HandlerEntry() {
  Context* const self = own_context;
  if (self == nullptr || self->place == Place::kHome) {
    return;
  }
  if (platform::kernel_thread_id() != self->home) {
    receiver_ = carrier;
    return;
  }
  Place found = Place::kSaved;
  keeps_task_home_ = self->place.compare_exchange_strong(found, Place::kHome);
  task_is_elsewhere_ = found == Place::kAway;
}

HandlerEntry::~HandlerEntry() {
  if (keeps_task_home_) {
    own_context->place = Place::kSaved;
  }
}

void call_as_home(void (*function)(void*), void* argument) {
  const Context* const self = own_context;
  const Context* const host = carrier;
  if (self == nullptr || host == self || platform::kernel_thread_id() == self->home) {
    function(argument);
    return;
  }
  set_thread_pointer(host->registers.thread_pointer);
  function(argument);
  set_thread_pointer(self->registers.thread_pointer);
}

}  // namespace drts::port
