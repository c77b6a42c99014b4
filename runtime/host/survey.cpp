#include "host/survey.h"

#include "host/idle_time.h"
#include "host/input_mode.h"
#include "host/outside_signals.h"
#include "host/release.h"
#include "platform/doorbell.h"
#include "platform/real_function.h"
#include "platform/real_time.h"

namespace drts::host::outside {
namespace {

// The doorbell, the signals' descriptor, and then those of the watches.
constexpr size_t kOwn = 2;
constinit std::array<pollfd, 1024> descriptors{};
constinit std::array<Thread*, descriptors.size()> owners{};

// No descriptor tells of every change in a child, so the wait for one is cut into such pieces.
constexpr RealTime kPiece{500 * kNsPerUs};

void idle(size_t count, RealTime longest) {
  const timespec time = platform::to_timespec(std::min(longest, RealTime{kNsPerSecond}).value);
  const IdleTime idle;
  DRTS_REAL(ppoll)(descriptors.data(), count, &time, nullptr);
  if (descriptors[0].revents != 0) {
    platform::silence_doorbell();
  }
  note_waking_up();
}

}  // namespace

Survey Survey::at_once() {
  return {RealTime{0}, nullptr};
}

Survey Survey::after_waiting(RealTime longest, const std::atomic<bool>& news) {
  return {longest, &news};
}

Survey::Survey(RealTime longest, const std::atomic<bool>* news) {
  size_t count = kOwn;
  bool in_pieces = false;
  for_each_exposed([&](Thread& thread) {
    const Watch& watch = *thread.watch;
    thread.was_ready = false;
    if (is_replaying()) {
      return;
    }
    signals_ = signals_ | watch.signals;
    in_pieces |= watch.children.has_value();
    if (watch.reach == Watch::Reach::kInside) {
      return;
    }
    for (const pollfd& descriptor : watch.descriptors) {
      is_partial_ |= count == descriptors.size();
      if (!is_partial_) {
        owners[count] = &thread;
        descriptors[count++] = {descriptor.fd, descriptor.events, 0};
      }
    }
  });
  descriptors[0] = {news != nullptr ? platform::doorbell() : -1, POLLIN, 0};
  descriptors[1] = {descriptor_for(signals_), POLLIN, 0};
  if (news != nullptr && !*news && !has_deferred_signal()) {
    idle(count, in_pieces || is_partial_ ? std::min(longest, kPiece) : longest);
  } else if (count > kOwn || !signals_.empty()) {
    DRTS_REAL(poll)(descriptors.data(), count, 0);
  }
  for (size_t i = kOwn; i < count; ++i) {
    owners[i]->was_ready |= descriptors[i].revents != 0;
  }
  signals_ = descriptors[1].revents != 0 ? signals_ : SignalSet{};
}

bool Survey::await(const Watch& watch, RealTime longest) {
  const RealTime limit = longest + platform::monotonic_now();
  RealTime piece{kPiece.value / 16};
  while (!watches::is_ready(watch)) {
    descriptors[0] = {platform::doorbell(), POLLIN, 0};
    descriptors[1] = watch.children ? pollfd{-1, 0, 0} : watch.descriptors.front();
    if (has_deferred_signal() || platform::monotonic_now() >= limit) {
      return false;
    }
    piece = std::min(RealTime{piece.value + piece.value / 4}, RealTime{8 * kPiece.value});
    idle(2, watch.children ? piece : RealTime::infinite());
  }
  return true;
}

}  // namespace drts::host::outside
