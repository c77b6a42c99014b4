#include "io/outside_signals.h"

#include <sys/signalfd.h>

#include <bit>

#include "platform/own_descriptor.h"
#include "platform/real_function.h"
#include "signals/deferred.h"
#include "signals/queue.h"

namespace drts::host::outside {
namespace {

constinit int signal_descriptor = -1;
constinit SignalSet descriptor_mask;

}  // namespace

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
  if (const std::optional<Arrival> arrival = signals::take_deferred()) {
    return arrival;
  }
  const sigset_t set = awaited.to_sigset();
  constexpr timespec kAtOnce{};
  if (siginfo_t info{}; !awaited.empty() && DRTS_REAL(sigtimedwait)(&set, &info, &kAtOnce) > 0) {
    return signals::describe(info, nullptr);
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
  descriptor_mask = {};
  platform::close_kept(signal_descriptor);
}

}  // namespace drts::host::outside
