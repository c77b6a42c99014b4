#include "io/readiness.h"

#include <sys/epoll.h>
#include "background/cpu_lending.h"
#include "host/input_mode.h"
#include "io/outside_signals.h"
#include "platform/doorbell.h"
#include "platform/own_descriptor.h"
#include "platform/real_function.h"
#include "platform/real_time.h"
#include "realtime/release.h"

namespace drts::host::outside {
namespace {

using Watch = WaitState::Watch;

// The doorbell, the signals' descriptor, the epoll set, and then those that tasks wait for.
constexpr size_t kOwn = 3;
constinit std::array<pollfd, 1024> descriptors{};
constinit std::array<Thread*, descriptors.size()> owners{};

// No descriptor tells of every change in a child, so the wait for one is cut into such pieces.
constexpr RealTime kPiece{500 * kNsPerUs};

void idle(size_t count, RealTime longest) {
  const timespec time = platform::to_timespec(std::min(longest, RealTime{kNsPerSecond}).value);
  const LentCpu idle;
  const RealTime since = platform::real_now();
  DRTS_REAL(ppoll)(descriptors.data(), count, &time, nullptr);
  if (descriptors[0].revents != 0) {
    platform::silence_doorbell();
  }
  note_waking_up(since);
}

constexpr size_t kMostPolled = 16;
constinit size_t polled = 0;
constinit size_t parked = 0;
constinit int parking = -1;

void begin_polling(Thread& thread, Watch watch) {
  WaitState& state = wait_state_of(thread);
  state.watch = watch;
  polled_waiters.insert(state.polled, thread, state.place.key());
  ++polled;
}

void end_polling(Thread& thread) {
  polled_waiters.erase(wait_state_of(thread).polled);
  --polled;
}

void take_out(std::span<const pollfd> members) {
  for (const pollfd& member : members) {
    DRTS_REAL(epoll_ctl)(parking, EPOLL_CTL_DEL, member.fd, nullptr);
  }
}

// It stays polled if the kernel refuses, as when another task waits for the same descriptor.
void park(Thread& thread) {
  WaitState& state = wait_state_of(thread);
  const std::span<const pollfd> members = state.wait_set->descriptors;
  state.watch = Watch::kNeverParked;
  if (state.wait_set->children || !state.wait_set->signals.empty()) {
    return;
  }
  if (parking < 0) {
    parking = platform::keep_descriptor(DRTS_REAL(epoll_create1)(EPOLL_CLOEXEC));
  }
  for (size_t done = 0; done < members.size(); ++done) {
    epoll_event event{static_cast<uint16_t>(members[done].events) | EPOLLONESHOT,
                      {.u32 = thread.id}};
    if (DRTS_REAL(epoll_ctl)(parking, EPOLL_CTL_ADD, members[done].fd, &event) != 0) {
      take_out(members.first(done));
      return;
    }
  }
  state.watch = Watch::kParked;
  end_polling(thread);
  ++parked;
}

void unpark(Thread& thread) {
  take_out(wait_state_of(thread).wait_set->descriptors);
  --parked;
  begin_polling(thread, Watch::kNew);
}

void park_the_idle() {
  for (const auto* node = polled_waiters.first(); node != nullptr;) {
    Thread& thread = thread_of(node->task());
    node = core::TaskQueue::next(*node);
    if (Watch& watch = wait_state_of(thread).watch; watch == Watch::kNew) {
      watch = Watch::kPolled;
    } else if (watch == Watch::kPolled && thread.state == core::Task::State::kBlocked) {
      park(thread);
    }
  }
}

void unpark_the_ready() {
  std::array<epoll_event, 16> events{};
  for (int count = events.size(); count == events.size();) {
    count = DRTS_REAL(epoll_wait)(parking, events.data(), events.size(), 0);
    for (const epoll_event& event : std::span(events).first(std::max(count, 0))) {
      Thread* const thread = threads.find_by_id(event.data.u32);
      if (thread != nullptr && wait_state_of(*thread).watch == Watch::kParked) {
        unpark(*thread);
        wait_state_of(*thread).was_ready = true;
      }
    }
  }
}

}  // namespace

void Readiness::add(Thread& thread) {
  begin_polling(thread, Watch::kNew);
}

void Readiness::remove(Thread& thread) {
  if (wait_state_of(thread).watch == Watch::kParked) {
    unpark(thread);
  }
  end_polling(thread);
}

void Readiness::before_closing(int fd) {
  if (parked == 0 || DRTS_REAL(epoll_ctl)(parking, EPOLL_CTL_DEL, fd, nullptr) != 0) {
    return;
  }
  for (const auto* node = exposed_waiters.first(); node != nullptr;
       node = core::TaskQueue::next(*node)) {
    if (Thread& thread = thread_of(node->task()); wait_state_of(thread).watch == Watch::kParked) {
      unpark(thread);
    }
  }
}

void Readiness::forget_in_child() {
  polled_waiters = {};
  polled = parked = 0;
  platform::close_kept(parking);
}

Readiness Readiness::at_once() {
  return {RealTime{0}, nullptr};
}

Readiness Readiness::after_waiting(RealTime longest, const std::atomic<bool>& has_post) {
  return {longest, &has_post};
}

Readiness::Readiness(RealTime longest, const std::atomic<bool>* has_post) {
  size_t count = kOwn;
  bool in_pieces = false;
  if (polled > kMostPolled && !is_replaying()) {
    park_the_idle();
  }
  for_each_polled([&](Thread& thread) {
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
  descriptors[2] = {parked != 0 ? parking : -1, POLLIN, 0};
  if (has_post != nullptr && !*has_post && !signals::has_deferred()) {
    idle(count, in_pieces || is_partial_ ? std::min(longest, kPiece) : longest);
  } else if (count > kOwn || parked != 0 || !signals_.empty()) {
    DRTS_REAL(poll)(descriptors.data(), count, 0);
  }
  for (size_t i = kOwn; i < count; ++i) {
    wait_state_of(*owners[i]).was_ready |= descriptors[i].revents != 0;
  }
  if (descriptors[2].revents != 0) {
    unpark_the_ready();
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
