#include "host/outside_signals.h"

#include <sys/signalfd.h>

#include <bit>

#include "host/outside.h"
#include "host/signal_queue.h"
#include "platform/doorbell.h"
#include "platform/own_descriptor.h"
#include "platform/real_function.h"
#include "platform/real_time.h"

namespace drts::host::outside {
namespace {

// A ring that any number of handlers fill, and that the holder of the baton empties.
struct Slot {
  std::atomic<bool> full = false;
  Arrival arrival{};
  RealTime came;
};
constinit std::array<Slot, 8192> ring{};
constinit std::atomic<uint32_t> claimed = 0;
constinit std::atomic<uint32_t> taken = 0;

constinit int signal_descriptor = -1;
constinit SignalSet descriptor_mask;

Arrival describe(const siginfo_t& info, const Thread* receiver) {
  const bool is_for_thread = info.si_code == SI_TKILL && receiver != nullptr;
  const bool is_child = info.si_signo == SIGCHLD;
  const uint64_t value = reinterpret_cast<uintptr_t>(info.si_value.sival_ptr);
  return {{.look = 0,
           .virtual_ns = 0,
           .task = is_for_thread ? receiver->id : Arrival::kAnyTask,
           .signal = info.si_signo,
           .code = info.si_code,
           .sender = info.si_pid,
           .user = info.si_uid,
           .value = is_child ? info.si_status : info.si_value.sival_int},
          is_child ? 0 : static_cast<uint32_t>(value >> 32)};
}

}  // namespace

bool defer_signal(const siginfo_t& info) {
  constexpr RealTime kPatience{250 * kNsPerMs};
  const RealTime now = platform::monotonic_now();
  const Slot& oldest = ring[taken % ring.size()];
  const bool is_stuck = oldest.full && now - oldest.came > kPatience && running != nullptr;
  if (is_stuck || !is_listening || scheduler.is_empty() ||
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
  slot.arrival = describe(info, self);
  slot.came = now;
  slot.full = true;
  platform::ring_doorbell();
  return true;
}

bool has_deferred_signal() {
  return ring[taken % ring.size()].full;
}

int descriptor_for(SignalSet awaited) {
  if (awaited.empty()) {
    return -1;
  }
  if (std::exchange(descriptor_mask, awaited) != awaited) {
    const sigset_t set = awaited.to_sigset();
    const int fd = DRTS_REAL(signalfd)(signal_descriptor, &set, SFD_CLOEXEC);
    signal_descriptor = signal_descriptor < 0 ? platform::keep_descriptor(fd) : fd;
  }
  return signal_descriptor;
}

std::optional<Arrival> take_signal(SignalSet awaited) {
  if (Slot& slot = ring[taken % ring.size()]; slot.full) {
    const Arrival arrival = slot.arrival;
    slot.full = false;
    ++taken;
    return arrival;
  }
  const sigset_t set = awaited.to_sigset();
  constexpr timespec kAtOnce{};
  if (siginfo_t info{}; !awaited.empty() && DRTS_REAL(sigtimedwait)(&set, &info, &kAtOnce) > 0) {
    return describe(info, nullptr);
  }
  return std::nullopt;
}

void send_signal(const Arrival& arrival) {
  siginfo_t info{};
  info.si_signo = arrival.signal;
  info.si_code = arrival.code;
  info.si_pid = arrival.sender;
  info.si_uid = arrival.user;
  if (arrival.signal == SIGCHLD) {
    info.si_status = arrival.value;
  } else {
    const uint64_t value =
        uint64_t{arrival.upper_value} << 32 | static_cast<uint32_t>(arrival.value);
    info.si_value.sival_ptr = std::bit_cast<void*>(static_cast<uintptr_t>(value));
  }
  signals::send_accepted(info, threads.find_by_id(arrival.task));
}

void forget_signals_in_child() {
  for (Slot& slot : ring) {
    slot.full = false;
  }
  taken = claimed.load();
  descriptor_mask = {};
  platform::close_kept(signal_descriptor);
}

}  // namespace drts::host::outside
