#include "signals/deferred.h"

#include "platform/doorbell.h"
#include "platform/real_time.h"

namespace drts::host::signals {
namespace {

// A ring that any number of handlers fill, and that the running task empties.
struct Slot {
  std::atomic<bool> full = false;
  Arrival arrival{};
  RealTime came;
};
constinit std::array<Slot, 8192> ring{};
constinit std::atomic<uint32_t> claimed = 0;
constinit std::atomic<uint32_t> taken = 0;

}  // namespace

Arrival describe(const siginfo_t& info, const port::Context* receiver) {
  const bool is_for_thread = info.si_code == SI_TKILL && receiver != nullptr;
  const bool is_child = info.si_signo == SIGCHLD;
  const uint64_t value = reinterpret_cast<uintptr_t>(info.si_value.sival_ptr);
  return {{.look = 0,
           .virtual_ns = 0,
           .task = is_for_thread ? receiver->task : Arrival::kAnyTask,
           .signal = info.si_signo,
           .code = info.si_code,
           .sender = info.si_pid,
           .user = info.si_uid,
           .value = is_child ? info.si_status : info.si_value.sival_int},
          is_child ? 0 : static_cast<uint32_t>(value >> 32)};
}

bool defer(const siginfo_t& info, const port::Context* receiver) {
  constexpr RealTime kPatience{250 * kNsPerMs};
  const RealTime now = platform::monotonic_now();
  const Slot& oldest = ring[taken % ring.size()];
  const bool is_stuck = oldest.full && now - oldest.came > kPatience && running_now() != nullptr;
  if (is_stuck || !may_defer || scheduler.is_empty() ||
      (self == nullptr && info.si_code == SI_TKILL)) {
    return false;
  }
  uint32_t place = claimed;
  do {
    if (place - taken >= ring.size()) {
      return info.si_signo < SIGRTMIN;  // Such signals merge anyway.
    }
  } while (!claimed.compare_exchange_weak(place, place + 1));
  Slot& slot = ring[place % ring.size()];
  slot.arrival = describe(info, receiver);
  slot.came = now;
  slot.full = true;
  platform::ring_doorbell();
  return true;
}

bool has_deferred() {
  return ring[taken % ring.size()].full;
}

std::optional<Arrival> take_deferred() {
  Slot& slot = ring[taken % ring.size()];
  if (!slot.full) {
    return std::nullopt;
  }
  const Arrival arrival = slot.arrival;
  slot.full = false;
  ++taken;
  return arrival;
}

void forget_deferred() {
  for (const uint32_t end = claimed; taken != end; ++taken) {
    ring[taken % ring.size()].full = false;
  }
}

}  // namespace drts::host::signals
