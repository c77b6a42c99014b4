#include "io/outside.h"

#include "host/describe.h"
#include "host/ending.h"
#include "host/repeatability.h"
#include "host/runtime_lock.h"
#include "io/outside_signals.h"
#include "io/readiness.h"
#include "io/recording.h"
#include "io/replay.h"
#include "io/time_limit.h"
#include "io/wait_set.h"
#include "output/message.h"
#include "platform/doorbell.h"
#include "platform/real_time.h"
#include "realtime/family.h"
#include "realtime/release.h"
#include "signals/actions.h"

namespace drts::host::outside {
namespace {

using State = core::Task::State;

// Between two looks while tasks run. A handler can wait longer than a task that reads a device.
constexpr VirtualTime kWaiterInterval{100 * kNsPerUs};
constexpr VirtualTime kSignalInterval{kNsPerMs};

constinit uint64_t looks = 0;
constinit bool follows_change = false;
constinit RealTime last_poll;

// When the idle look began, on both clocks.
constinit RealTime idle_since;
constinit VirtualTime idle_from;

VirtualTime interval() {
  return exposed_waiters.first() != nullptr ? kWaiterInterval : kSignalInterval;
}

void apply(const Arrival& arrival) {
  if (arrival.signal != 0) {
    send_signal(arrival);
    return;
  }
  Thread* const thread = threads.find_by_id(arrival.task);
  if (thread != nullptr && thread->state == State::kBlocked &&
      wait_state_of(*thread).wait_set != nullptr) {
    wait_state_of(*thread).arrival = VirtualTime{arrival.virtual_ns};
    scheduler.wake_early(*thread);
  }
}

// `idle_until` is set in idle time.
void arrive(Arrival arrival, std::optional<VirtualTime> idle_until) {
  arrival.look = looks;
  arrival.virtual_ns = idle_until.value_or(scheduler.now()).value;
  write_arrival(arrival);
  if (idle_until) {
    scheduler.pass_idle_time(*idle_until);
  }
  apply(arrival);
}

// Takes in what the readiness has found. Returns whether there was anything.
bool take_in(const Readiness& readiness, std::optional<VirtualTime> idle_until,
             SignalSet blocked = {}) {
  const bool is_kept = input_mode != InputMode::kLive;
  bool any = false;
  readiness.for_each_ready([&](const Thread& thread) {
    const WaitSet::Reach reach = wait_state_of(thread).wait_set->reach;
    if (reach == WaitSet::Reach::kLocal && !follows_change) {
      mark_unrepeatable(
          "a socket takes input from outside the process, which record=FILE would keep",
          thread.site);
    } else if (reach < WaitSet::Reach::kLocal && (!is_kept || has_background)) {
      mark_unrepeatable("another process or a background task ended a wait for a descriptor",
                        thread.site);
    }
    arrive({{.look = 0, .virtual_ns = 0, .task = thread.id}}, idle_until);
    any = true;
  });
  while (const std::optional<Arrival> signal = take_signal(readiness.ready_signals() | blocked)) {
    if (!is_kept) {
      mark_unrepeatable("a signal came from outside the process, which record=FILE would keep");
    }
    arrive(*signal, idle_until);
    any = true;
  }
  return any;
}

void take_arrivals(SignalSet blocked) {
  if (!is_replaying()) {
    take_in(Readiness::at_once(), std::nullopt, blocked);
  }
  while (const std::optional<Arrival> arrival = take_arrival(looks, scheduler.now())) {
    apply(*arrival);
  }
}

// The first task of `outside_waiters` that still waits, from this node on.
const Thread* first_blocked(const core::QueueNode* node) {
  while (node != nullptr && node->task().state != State::kBlocked) {
    node = core::TaskQueue::next(*node);
  }
  return node != nullptr ? &thread_of(node->task()) : nullptr;
}

// With no timer set: a task that something from outside could still wake, if there is one.
const Thread* find_wakeable() {
  const Thread* wakeable = nullptr;
  if (!options.schedule.empty()) {
    return nullptr;
  }
  if (const Thread* const waiter = first_blocked(outside_waiters.first())) {
    return waiter;
  }
  const bool may_get_signal =
      family::has_relatives() ? handles_signals() : handles_outside_signals();
  threads.for_each([&](const Thread& thread) {
    const bool waits = thread.state == State::kBlocked || thread.state == State::kSleeping;
    if (waits && (is_exposed(thread) || (thread.is_interruptible && may_get_signal)) &&
        wakeable == nullptr) {
      wakeable = &thread;
    }
  });
  return wakeable;
}

void warn_of_stall(const Thread& wakeable) {
  static constinit bool warned = false;
  if (!waits_for_outside(wakeable) && !std::exchange(warned, true)) {
    output::warning("every task waits; it is a deadlock unless %s wakes %s%s",
                    wait_state_of(wakeable).wait_set != nullptr &&
                            wait_state_of(wakeable).wait_set->signals.empty()
                        ? "another process"
                        : "a signal handler",
                    wakeable.name.c_str(), at_site(wakeable.site).c_str());
  }
}

// The virtual clock leaps over idle time, unless that would leave a peer no time to answer.
bool keeps_pace(VirtualTime idle_end) {
  bool paced = !options.clock.is_virtual || idle_end.is_infinite() || family::keeps_pace();
  for_each_polled(
      [&](const Thread& thread) { paced |= wait_state_of(thread).wait_set->children.has_value(); });
  paced |= is_recording() && first_blocked(outside_waiters.first()) != nullptr;
  // No peer is expected in a search.
  const Thread* const times_out = first_blocked(outside_waiters.first_in(idle_end.value));
  paced |= times_out != nullptr && core::System::wake_up_of(*times_out) == idle_end &&
           (options.schedule.empty() ||
            wait_state_of(*times_out).wait_set->reach == WaitSet::Reach::kOutside);
  return paced;
}

// The virtual time that the idle time has reached.
VirtualTime idle_now() {
  return options.clock.is_virtual
             ? idle_from + VirtualTime{(platform::monotonic_now() - idle_since).value}
             : std::max(idle_from, VirtualTime{platform::real_now().value});
}

// The wait ends early enough for the task that is released then to be on time.
RealTime time_left(VirtualTime horizon) {
  if (options.clock.is_virtual || horizon.is_infinite()) {
    return {(horizon - idle_now()).value};
  }
  return time_to_sleep_before(horizon);
}

// Spares a busy schedule a system call at every look.
bool polled_lately() {
  constexpr RealTime kShortest{40 * kNsPerUs};
  const RealTime now = platform::monotonic_now();
  if (now - last_poll < kShortest) {
    return !signals::has_deferred();
  }
  last_poll = now;
  return false;
}

}  // namespace

void update_listening() {
  const bool has_expected = std::exchange(
      expects_arrivals, exposed_waiters.first() != nullptr || handles_outside_signals());
  const bool was_listening = std::exchange(is_listening, expects_arrivals || handles_signals());
  signals::may_defer = is_listening;
  exec::runtime.has_extras |= is_listening;
  const VirtualTime latest = scheduler.now() + interval();
  next_look =
      (expects_arrivals ? has_expected : was_listening) ? std::min(next_look, latest) : latest;
}

void look(SignalSet blocked) {
  ++looks;
  take_arrivals(blocked);
}

void look_after_change() {
  follows_change = true;
  look();
  follows_change = false;
}

void look_if_due() {
  if (scheduler.ticks_until(next_look) >= Ticks{0}) {
    return;
  }
  next_look = scheduler.now() + interval();
  looks += expects_arrivals ? 1 : 0;
  if (is_replaying() || !polled_lately()) {
    take_arrivals({});
  }
}

void take_in_signals() {
  if (input_mode == InputMode::kLive && signals::has_deferred()) {
    look();
  }
}

void begin_idle_look(VirtualTime from) {
  looks += expects_arrivals ? 1 : 0;
  idle_from = from;
  idle_since = platform::monotonic_now();
}

bool continue_idle_look(VirtualTime idle_end, RealTime least) {
  if (const std::optional<Arrival> arrival = take_arrival(looks, idle_end)) {
    // Those that came together must all be in before a task runs.
    for (auto next = arrival; next; next = take_arrival(looks, {arrival->virtual_ns})) {
      scheduler.pass_idle_time({next->virtual_ns});
      apply(*next);
    }
    if (!options.clock.is_virtual) {
      wait_for_release({arrival->virtual_ns});
    }
    return true;
  }
  const Thread* const wakeable = idle_end.is_infinite() && is_listening ? find_wakeable() : nullptr;
  const VirtualTime limit = options.until.ns ? VirtualTime{*options.until.ns} : idle_end;
  const VirtualTime horizon = std::min(idle_end, limit);
  RealTime left;
  if (is_replaying()) {
    if (wakeable != nullptr) {
      end_replay_if_over();
    }
  } else if (is_listening && (wakeable != nullptr || !idle_end.is_infinite()) &&
             keeps_pace(idle_end)) {
    left = time_left(horizon);
  }
  if (wakeable != nullptr && left.value <= 0 && horizon < idle_end) {
    end_at_time_limit();
  }
  if (wakeable != nullptr && !is_replaying() && least.value <= 0) {
    warn_of_stall(*wakeable);
  }

  const RealTime wait = left.value > 0 && least.value > 0 ? std::min(left, least)
                                                          : std::max({left, least, RealTime{0}});
  if (wait.value == 0 && (!is_listening || is_replaying() || polled_lately())) {
    return false;
  }
  const Readiness readiness =
      wait.value == 0 ? Readiness::at_once() : Readiness::after_waiting(wait, posted);
  const bool arrived = !is_replaying() && take_in(readiness, std::min(idle_now(), horizon));
  return arrived || wait.value != 0;
}

bool can_wait_unseen() {
  return input_mode != InputMode::kRecord && input_mode != InputMode::kReplay &&
         scheduler.is_alone() && exposed_waiters.first() == nullptr;
}

bool wait_unseen(const WaitSet& wait_set, RealTime longest) {
  const bool has_come = Readiness::await(wait_set, longest);
  if (!options.clock.is_virtual && longest.value != 0) {
    platform::set_real_now(std::min(platform::real_now(), real_time_of(scheduler.now())));
  }
  return has_come;
}

void note_post() {
  posted = true;
  platform::ring_doorbell();
}

void deliver_posts() {
  if (!posted.load(std::memory_order_relaxed) || !posted.exchange(false)) {
    return;
  }
  threads.for_each([](Thread& thread) {
    if (thread.state == State::kBlocked && thread.is_interruptible) {
      scheduler.wake_early(thread);
    }
  });
}

void Feature::on_fork() {
  inside_waiters = {};
  exposed_waiters = {};
  waiters_by_channel = {};
  outside_waiters = {};
  Readiness::forget_in_child();
  forget_signals_in_child();
  platform::forget_doorbell_in_child();
  update_listening();
}

}  // namespace drts::host::outside
