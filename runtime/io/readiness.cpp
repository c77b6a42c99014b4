#include "io/readiness.h"

#include "background/cpu_lending.h"
#include "host/input_mode.h"
#include "io/outside_signals.h"
#include "platform/doorbell.h"
#include "platform/real_function.h"
#include "platform/real_time.h"
#include "realtime/release.h"

namespace drts::host::outside {
namespace {

// The doorbell, the signals' descriptor, and then those that tasks wait for.
constexpr size_t kOwn = 2;
constinit std::array<pollfd, 1024> descriptors{};
constinit std::array<Thread*, descriptors.size()> owners{};

// No descriptor tells of every change in a child, so the wait for one is cut into such pieces.
constexpr RealTime kPiece{500 * kNsPerUs};

void idle(size_t count, RealTime longest) {
  const timespec time = platform::to_timespec(std::min(longest, RealTime{kNsPerSecond}).value);
  const LentCpu idle;
  DRTS_REAL(ppoll)(descriptors.data(), count, &time, nullptr);
  if (descriptors[0].revents != 0) {
    platform::silence_doorbell();
  }
  note_waking_up();
}

}  // namespace

Readiness Readiness::at_once() {
  return {RealTime{0}, nullptr};
}

Readiness Readiness::after_waiting(RealTime longest, const std::atomic<bool>& has_post) {
  return {longest, &has_post};
}

Readiness::Readiness(RealTime longest, const std::atomic<bool>* has_post) {
  size_t count = kOwn;
  bool in_pieces = false;
  for_each_exposed([&](Thread& thread) {
    const WaitSet& wait_set = *wait_state_of(thread).wait_set;
    wait_state_of(thread).was_ready = false;
    if (is_replaying()) {
      return;
    }
    signals_ = signals_ | wait_set.signals;
    in_pieces |= wait_set.children.has_value();
    if (wait_set.reach == WaitSet::Reach::kInside) {
      return;
    }
    for (const pollfd& descriptor : wait_set.descriptors) {
      is_partial_ |= count == descriptors.size();
      if (!is_partial_) {
        owners[count] = &thread;
        descriptors[count++] = {descriptor.fd, descriptor.events, 0};
      }
    }
  });
  descriptors[0] = {has_post != nullptr ? platform::doorbell() : -1, POLLIN, 0};
  descriptors[1] = {descriptor_for(signals_), POLLIN, 0};
  if (has_post != nullptr && !*has_post && !signals::has_deferred()) {
    idle(count, in_pieces || is_partial_ ? std::min(longest, kPiece) : longest);
  } else if (count > kOwn || !signals_.empty()) {
    DRTS_REAL(poll)(descriptors.data(), count, 0);
  }
  for (size_t i = kOwn; i < count; ++i) {
    wait_state_of(*owners[i]).was_ready |= descriptors[i].revents != 0;
  }
  signals_ = descriptors[1].revents != 0 ? signals_ : SignalSet{};
}

bool Readiness::await(const WaitSet& wait_set, RealTime longest) {
  const RealTime limit = longest + platform::monotonic_now();
  RealTime piece{kPiece.value / 16};
  while (!is_ready(wait_set)) {
    descriptors[0] = {platform::doorbell(), POLLIN, 0};
    descriptors[1] = wait_set.children ? pollfd{-1, 0, 0} : wait_set.descriptors.front();
    if (signals::has_deferred() || platform::monotonic_now() >= limit) {
      return false;
    }
    piece = std::min(RealTime{piece.value + piece.value / 4}, RealTime{8 * kPiece.value});
    idle(2, wait_set.children ? piece : RealTime::infinite());
  }
  return true;
}

}  // namespace drts::host::outside
