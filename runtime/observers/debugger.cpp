#include "observers/debugger.h"

#include "host/describe.h"
#include "host/user_line.h"
#include "platform/real_time.h"
#include "port/linux/threads.h"

constinit drts::host::debugger::View __drts_debugger;

extern "C" __attribute__((visibility("default"), noinline)) void __drts_debugger_stop() {
  asm volatile("" : : : "memory");
}

namespace drts::host::debugger {
namespace {

using State = core::Task::State;

// The budget is in a register while the program runs. So this bounds how well the debugger knows
// the tick at one of the user's breakpoints.
constexpr int64_t kMostBudget = 4096;

constinit View& view = __drts_debugger;
constinit std::array<TaskView, ThreadTable::kListed> task_views{};

int64_t address_of(const void* pointer) {
  return static_cast<int64_t>(reinterpret_cast<uintptr_t>(pointer));
}

int64_t cpu_of(const Thread& thread) {
  return scheduler.has_several_cpus() && scheduler.has_cpu(thread) ? thread.cpu : -1;
}

const char* state_of(const Thread& thread) {
  switch (thread.state) {
    case State::kReady:
      return (scheduler.has_several_cpus() ? cpu_of(thread) >= 0 : thread.id == view.task)
                 ? "runs"
                 : "is ready";
    case State::kSleeping:
      return "sleeps";
    case State::kThrottled:
      return "is throttled";
    case State::kBlocked:
      return "waits";
    default:
      return "runs in idle time";
  }
}

TaskView view_of(const Thread& thread) {
  const bool waits = thread.state == State::kBlocked;
  const core::Task* const holder = thread.mutex != nullptr ? thread.mutex->owner : nullptr;
  // A task that has run on since its last poll may have unloaded the library with that site.
  const bool has_run_on =
      thread.state == State::kExited ||
      (view.event == Event::kEnd && thread.state == State::kReady && thread.id == view.task);
  const abi::Site* const site = has_run_on ? nullptr : thread.site;
  const bool names_object = waits && site != nullptr && thread.site_names_object;
  const abi::Site* const place = has_run_on ? nullptr : user_site(thread);
  return {.id = thread.id,
          .kernel_id = thread.kernel_id,
          .name = address_of(thread.name.c_str()),
          .policy = address_of(policy_name(thread)),
          .priority = thread.policy.priority,
          .state = address_of(thread.has_ended() ? "has ended" : state_of(thread)),
          .waits_for = address_of(waits ? thread.waits_for : nullptr),
          .object = address_of(names_object ? site->object() : nullptr),
          .holder = holder != nullptr ? int64_t{holder->id} : -1,
          .ticks = thread.stats.ticks.value,
          .file = address_of(place != nullptr ? place->file() : nullptr),
          .line = place != nullptr ? place->line() : 0,
          .cpu = cpu_of(thread)};
}

// Real time goes on while the program is stopped, and that is no overrun.
void skip_lost_time() {
  const RealTime due = real_time_of(scheduler.now());
  if (!options.clock.is_virtual && platform::real_now() - due > model.tolerance()) {
    platform::set_real_now(due);
  }
}

void refresh(Event event, const core::Task& task, VirtualTime now) {
  view.event = event;
  view.ticks = scheduler.ticks().value;
  view.leeway = 0;
  view.virtual_ns = now.value;
  view.task = task.id;
  view.next_task = scheduler.current().id;
  view.tasks = address_of(task_views.data());
  size_t count = 0;
  const bool lists_all = threads.entered() <= task_views.size();
  threads.for_each([&](const Thread& thread) {
    if (count < task_views.size() && (lists_all || !thread.has_ended() || &thread == &task)) {
      task_views[count++] = view_of(thread);
    }
  });
  view.task_count = static_cast<int64_t>(count);
}

void stop(Event event) {
  view.event = event;
  __drts_debugger_stop();
  view.event = Event::kInRuntime;
}

// A CPU that has been idle shows as the task that takes it, with no cause.
void stop_at_move(const core::Move& move) {
  const bool was_idle = move.from == nullptr;
  refresh(Event::kInRuntime, was_idle ? *move.to : *move.from, move.stop);
  view.next_task = move.to != nullptr ? int64_t{move.to->id} : -1;
  view.cause =
      was_idle ? 0 : address_of(trace::kReasonNames[static_cast<size_t>(move.reason)].data());
  stop(Event::kSwitch);
}

// Until the tick at which the debugger wants a stop.
std::optional<int64_t> ticks_to_go(const Thread& thread) {
  if (view.stop_at_ns >= 0) {
    const VirtualTime time{view.stop_at_ns};
    return time <= scheduler.now()
               ? 0
               : std::clamp<int64_t>(scheduler.ticks_until(time).value, 1, kMostBudget);
  }
  if (view.stop_at_tick < 0 || (view.tick_of_task >= 0 && view.tick_of_task != thread.id)) {
    return std::nullopt;
  }
  return view.stop_at_tick - (view.tick_of_task < 0 ? scheduler.ticks() : thread.stats.ticks).value;
}

}  // namespace

void announce_start() {
  stop(Event::kStart);
  exec::runtime.has_extras |= is_attached();
}

void note_poll(const Thread& thread) {
  refresh(Event::kInRuntime, thread, scheduler.now());
  if (ticks_to_go(thread).value_or(1) <= 0) {
    stop(Event::kTick);
  }
  skip_lost_time();
}

Ticks longest_budget(const Thread& thread) {
  return {std::clamp<int64_t>(ticks_to_go(thread).value_or(kMostBudget) - 1, 0, kMostBudget)};
}

void note_resumption(const Thread& thread) {
  port::forbid_user_switches();  // It was attached late, and will step one kernel thread.
  refresh(Event::kInProgram, thread, scheduler.now());
}

// The count already includes this decision's moves, and each stop must show its own number.
void note_switch() {
  exec::for_each_move([](const core::Move&) { --view.switches; });
  exec::for_each_move([](const core::Move& move) {
    if (++view.switches == view.stop_at_switch) {
      stop_at_move(move);
    }
  });
  skip_lost_time();
}

void note_snapshot(pid_t snapshot, int reply_fd) {
  view.reply_fd = reply_fd;
  view.snapshot = snapshot;
  stop(Event::kSnapshot);
}

void note_end(trace::Ending ending) {
  refresh(Event::kEnd, scheduler.current(), scheduler.now());
  view.cause = address_of(trace::kEndingNames[static_cast<size_t>(ending)].data());
  stop(Event::kEnd);
  skip_lost_time();
}

}  // namespace drts::host::debugger
