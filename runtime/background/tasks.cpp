#include "background/tasks.h"

#include <unistd.h>

#include "background/cpu_lending.h"
#include "host/deadlock.h"
#include "host/describe.h"
#include "host/repeatability.h"
#include "host/runtime_lock.h"
#include "output/message.h"
#include "platform/doorbell.h"
#include "platform/real_time.h"

namespace drts::host::background {
namespace {

using TaskState = core::Task::State;

// How often a wait that a signal handler could end looks for that.
constexpr RealTime kSignalInterval{10 * kNsPerMs};

constinit uint32_t live = 0;
constinit uint32_t able = 0;  // Of those: the ones that do not wait for ever.
constinit uint32_t unjoined = 0;
constinit RealTime ended_cpu_time;
constinit std::atomic<int64_t> clock_offset = 0;

constinit core::TaskQueue waiters;  // Grouped by object.
constinit int64_t arrivals = 0;

constinit bool entangled = false;  // A background task has had a say in the schedule.
constinit uint32_t joiners = 0;

// The last user of each object that was used lately: its address, plus 1 for a background task.
constinit std::array<uintptr_t, 4096> last_users{};

// While no deterministic task is ready: the time of the next timer, and for how long there has been
// none.
constinit std::optional<VirtualTime> awaited_until;
constinit RealTime stalled;

uintptr_t& last_user_of(const void* object) {
  const auto address = static_cast<uint32_t>(reinterpret_cast<uintptr_t>(object) / 4);
  return last_users[(address * 2'654'435'761U >> 16) % last_users.size()];
}

void tell_running_task() {
  if (awaited_until) {
    platform::ring_doorbell();
  }
}

void lose_able_task() {
  if (--able == 0) {
    tell_running_task();
  }
}

// The background tasks' clock never runs back, nor shows less than another task has seen.
void catch_up_with(VirtualTime time) {
  clock_offset += std::max<int64_t>((time - now()).value, 0);
}

// A join ends when nothing else can happen, so that how long it really took changes nothing. It
// gives that up if other tasks are still at work after a while. `horizon` is when one next runs.
void attend_to_joins(VirtualTime horizon) {
  bool is_first = true;
  threads.for_each([&](Thread& thread) {
    if (thread.state != TaskState::kBlocked || !state_of(thread).joins_until) {
      return;
    }
    const bool alone = horizon.is_infinite();
    if (!alone && horizon > *state_of(thread).joins_until) {
      entangle("a background task was joined while other tasks went on running", thread.site);
    }
    const bool its_turn = std::exchange(is_first, false) || able == 0;
    if (entangled || (alone && its_turn && thread.joins->has_ended() && scheduler.idle_end())) {
      if (!entangled && !options.clock.is_virtual) {
        platform::set_real_now(std::min(platform::real_now(), real_time_of(scheduler.now())));
      }
      end_join(thread);
      scheduler.wake_early(thread);
    }
  });
}

// A task that a background task could wake, if there is one.
const Thread* find_waiter() {
  const Thread* waiter = nullptr;
  threads.for_each([&](const Thread& thread) {
    if (waiter == nullptr && thread.state == TaskState::kBlocked && !state_of(thread).joins_until &&
        (thread.joins == nullptr || thread.joins->is_background())) {
      waiter = &thread;
    }
  });
  return waiter;
}

void warn_of_stall() {
  static constinit bool warned = false;
  const Thread* const waiter = warned || entangled || joiners != 0 ? nullptr : find_waiter();
  if (waiter != nullptr) {
    warned = true;
    output::warning("every task waits; it is a deadlock unless a background task wakes %s%s",
                    waiter->name.c_str(), at_site(waiter->site).c_str());
  }
}

// Stops a little before the idle time ends, so that the released task can wait punctually itself.
RealTime time_to_wait(VirtualTime idle_end) {
  constexpr RealTime kHandOver{300 * kNsPerUs};
  if (able == 0) {
    return {0};
  }
  if (idle_end.is_infinite()) {
    return kSignalInterval;
  }
  if (options.clock.is_virtual || is_past_the_end(idle_end) || find_waiter() == nullptr) {
    return {0};
  }
  return std::min(real_time_of(idle_end) - kHandOver - platform::real_now(), kSignalInterval);
}

}  // namespace

void add(Thread& thread) {
  if (!has_background) {
    has_background = avoids_quick_calls = exec::runtime.has_extras = true;
    lock_runtime();
    clock_offset = (platform::real_now() - platform::monotonic_now()).value;
  }
  if (&thread == self) {
    catch_up_with(scheduler.now());
  }
  thread.role = Thread::Role::kBackground;
  thread.policy = {};
  ++live;
  ++able;
  unjoined += thread.id < ThreadTable::kFirstUnscheduledId ? 1 : 0;
}

void remove(Thread& thread) {
  thread.role = Thread::Role::kEndedInBackground;
  ended_cpu_time += platform::cpu_time_of(thread.handle) - state_of(thread).cpu_time_before;
  --live;
  --able;
  tell_running_task();
}

void Feature::on_fork() {
  has_background = avoids_quick_calls = self != nullptr && self->is_background();
  live = able = has_background ? 1 : 0;
  unjoined = joiners = 0;
  waiters = {};
  awaited_until.reset();
  if (has_background) {
    lend_cpu_for_good();
  }
}

uint32_t count() {
  return live;
}

RealTime cpu_time() {
  RealTime total = ended_cpu_time;
  threads.for_each([&](const Thread& thread) {
    if (thread.role == Thread::Role::kBackground) {
      total += platform::cpu_time_of(thread.handle) - state_of(thread).cpu_time_before;
    }
  });
  return total;
}

VirtualTime now() {
  return {platform::monotonic_now().value + clock_offset.load(std::memory_order_relaxed)};
}

bool wait(Thread& thread, const void* object, VirtualTime time_out, bool looks_again) {
  const VirtualTime until =
      looks_again ? std::min(time_out, now() + VirtualTime{kSignalInterval.value}) : time_out;
  State& state = state_of(thread);
  waiters.insert(state.place, thread, {reinterpret_cast<uintptr_t>(object), 0, ++arrivals});
  state.woken = 0;
  state.waits_for_ever = until.is_infinite();
  if (state.waits_for_ever) {
    lose_able_task();
    check_deadlock();
  }
  unlock_runtime();
  for (VirtualTime left = until - now(); state.woken == 0 && left.value > 0; left = until - now()) {
    platform::futex_wait(state.woken, 0, {left.value});
  }
  give_way(thread);
  lock_runtime();
  if (state.woken == 0) {
    waiters.erase(state.place);
  }
  return state.woken != 0 || until < time_out;
}

Thread* wake_one(const void* object) {
  core::QueueNode* const first = waiters.first_in(reinterpret_cast<uintptr_t>(object));
  if (first == nullptr) {
    return nullptr;
  }
  Thread& thread = thread_of(first->task());
  end_wait_of(thread);
  return &thread;
}

void end_wait_of(Thread& thread) {
  State& state = state_of(thread);
  if (!state.place.queued()) {
    return;
  }
  waiters.erase(state.place);
  able += state.waits_for_ever ? 1 : 0;
  state.woken = 1;
  platform::futex_wake(state.woken);
}

void entangle(const char* cause, const abi::Site* site) {
  entangled = true;
  mark_unrepeatable(cause, site);
  tell_running_task();
}

void note_sharing() {
  entangle("a background task shares a lock or another such object with a deterministic task",
           __drts_call_site);
}

// A library's own locks count only when they are contended: all tasks use those of libstdc++.
void note_use(const void* object) {
  if (unjoined == 0 || __drts_call_site == nullptr) {
    return;
  }
  const uintptr_t user = reinterpret_cast<uintptr_t>(object) + (self->is_background() ? 1 : 0);
  if ((std::exchange(last_user_of(object), user) ^ user) == 1) {
    note_sharing();
  }
}

void forget(const void* object) {
  last_user_of(object) = 0;
}

void note_waking() {
  note_sharing();
  if (awaited_until && !options.clock.is_virtual) {
    scheduler.pass_idle_time(std::min(VirtualTime{platform::real_now().value}, *awaited_until));
  }
}

void prepare_decision() {
  if (options.clock.is_virtual) {
    catch_up_with(scheduler.now());
  }
  if (joiners != 0) {
    attend_to_joins(scheduler.idle_end().value_or(scheduler.now()));
  }
  stalled = scheduler.idle_end() ? stalled : RealTime{0};
}

RealTime begin_wait(VirtualTime idle_end, bool expects_arrivals) {
  constexpr RealTime kStall{2 * kNsPerSecond};
  const RealTime wait = std::max(time_to_wait(idle_end), RealTime{0});
  stalled = idle_end.is_infinite() ? stalled + wait : RealTime{0};
  if (stalled > kStall && !expects_arrivals) {
    warn_of_stall();
  }
  awaited_until = idle_end;
  return wait;
}

void end_wait() {
  awaited_until.reset();
}

void check_deadlock() {
  if (able == 0 && live != 0 && scheduler.is_empty()) {
    end_in_deadlock();
  }
}

bool begin_join(Thread& joiner) {
  constexpr VirtualTime kPatience{kNsPerSecond};
  if (entangled) {
    return false;
  }
  state_of(joiner).joins_until = scheduler.now() + kPatience;
  ++joiners;
  scheduler.wait(&state_of(joiner).joins_until, VirtualTime::infinite());
  return true;
}

void end_join(Thread& joiner) {
  joiners -= std::exchange(state_of(joiner).joins_until, std::nullopt) ? 1 : 0;
}

void note_joined() {
  unjoined -= std::min(unjoined, uint32_t{1});
  if (unjoined == 0) {
    last_users.fill(0);
  }
}

// A thread that leaves the schedule cannot stay to wait for background tasks, as it may be one or
// be joined by one. So it has a suspended task do that.
bool Feature::take_over_dispatch(exec::Task& task) {
  if (!has_background) {
    return false;
  }
  Thread* deputy = nullptr;
  threads.for_each([&](Thread& thread) {
    deputy = deputy == nullptr && thread.state != TaskState::kExited ? &thread : deputy;
  });
  if (deputy != nullptr) {
    exec::delegate(task, *deputy);
  } else {
    check_deadlock();
    unlock_runtime();
    lend_cpu_for_good();
  }
  return true;
}

void Feature::on_end(exec::End& end) {
  if (end.stage == exec::End::Stage::kLastSlice && in_background != nullptr &&
      end.ending == trace::Ending::kExit && !scheduler.is_empty()) {
    mark_unrepeatable("a background task ended the run");
  }
}

}  // namespace drts::host::background
