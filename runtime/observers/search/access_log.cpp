#include "observers/search/access_log.h"

#include <bit>

#include "exec/preemption.h"
#include "exec/runtime.h"
#include "host/state.h"
#include "observers/search/event_list.h"
#include "observers/search/fork_server.h"
#include "observers/search/sampler.h"
#include "observers/search/sharing_table.h"

extern "C" {
// A poll that finds the budget at or above this has nothing to do, so its trampoline returns before
// it has saved the registers.
__attribute__((visibility("default"))) __thread int64_t __drts_quiet_budget = 0;
}

namespace drts::host::access_log {

constinit bool is_on = false;

namespace {

using abi::explore::Observation;

constexpr uint64_t kMostAccesses = 500'000'000;
// After so many polls that are not for accesses, it looks at fewer and fewer of them.
constexpr uint64_t kExactPolls = uint64_t{1} << 22;
constexpr size_t kLockDepth = 8;

struct TaskState {
  uint32_t lock_depth;
  std::array<uint32_t, kLockDepth> locks;  // The bit of each mutex that it holds, for Event::locks.
  uint64_t call_object;
  const char* call;  // The one that it is in.
};

// All zeros at first.
struct Tables {
  std::array<TaskState, abi::explore::kMaxTasks> tasks;
  std::array<uint64_t, 32> locks;  // The mutexes that have a bit.
  EventList events;
  SharingTable sharing;
};

// A call's event waits for its object.
struct PendingCall {
  const Thread* thread;
  uint32_t site;
  Point point;
};

constinit Observation* out = nullptr;
constinit Tables* tables = nullptr;
constinit PendingCall pending{};
constinit bool keeps_events = false;
constinit bool sees_plain_polls = false;
// The task must enter the runtime once its budget is below this.
constinit thread_local int64_t true_end = 0;
constinit VirtualTime first_time;
constinit uint64_t accesses = 0;
constinit uint64_t plain_polls = 0;

uint64_t key_of(const void* pointer) {
  return reinterpret_cast<uintptr_t>(pointer);
}

uint32_t site_number(const Thread& thread, const abi::Site* site, const char* call,
                     bool only_uses = false) {
  return keeps_events ? tables->events.site_number(thread, site, call, only_uses) : 0;
}

void record(const Thread& thread, uint32_t site, Point point, uint64_t address, uint64_t size) {
  if (scheduler.now() < first_time || !keeps_events) {
    return;
  }
  const TaskState& task = tables->tasks[thread.id];
  abi::explore::Event event{.point = point,
                            .address = address,
                            .size = static_cast<uint32_t>(size),
                            .spot = 0,
                            .locks = 0};
  for (const uint32_t bit : std::span(task.locks).first(task.lock_depth)) {
    event.locks |= bit;
  }
  tables->events.add(thread, site, event, /*has_path=*/plain_polls <= kExactPolls);
}

void record_pending_call(const void* object) {
  if (const Thread* const thread = std::exchange(pending.thread, nullptr)) {
    record(*thread, pending.site, pending.point, key_of(object), object != nullptr ? 1 : 0);
  }
}

// How many ticks may pass before the next poll that is not for an access is looked at.
int64_t ticks_unseen() {
  constexpr int64_t kStep = 64;
  constexpr uint64_t kMostDoublings = 16;
  const uint64_t doublings = (plain_polls - kExactPolls) / (kExactPolls / 8);
  return plain_polls <= kExactPolls ? -1 : kStep << std::min(doublings, kMostDoublings);
}

void grant_true_budget() {
  __drts_quiet_budget = 0;
  true_end = 0;
}

}  // namespace

void start(Observation& observation, VirtualTime from, bool only_sharing) {
  keeps_events = !only_sharing;
  first_time = from;
  out = &observation;
  tables = static_cast<Tables*>(map_private_memory(sizeof(Tables)));
  tables->sharing.start(observation);
  if (keeps_events) {
    tables->events.start(observation);
  }
  is_on = true;
}

Observation& observation() {
  return *out;
}

bool is_shared(const void* address) {
  return tables->sharing.is_shared(key_of(address));
}

void Feature::on_fork() {
  is_on = false;
  grant_true_budget();
}

void note_build(const abi::Module& module) {
  sees_plain_polls = sees_plain_polls || module.preempt == abi::Preempt::kLoop;
}

int64_t spend_early(const exec::Task& task, int64_t budget) {
  if (exec::preemption_is_disabled(task)) {
    grant_true_budget();
    return budget;
  }
  if (scheduler.now() < first_time) {
    grant_true_budget();
    return std::min(budget, scheduler.ticks_until(first_time).value);
  }
  if (const int64_t quiet = keeps_events ? 0 : sampler::quiet_ticks(thread_of(task)); quiet > 0) {
    grant_true_budget();
    return std::min(budget, quiet);
  }
  if (accesses > kMostAccesses) {
    out->is_partial = 1;
    grant_true_budget();
    return budget;
  }
  budget = keeps_events ? budget : std::min(budget, sampler::ticks_to_lull(thread_of(task)));
  const int64_t granted = std::min<int64_t>(budget, -1);
  true_end = granted - budget;
  __drts_quiet_budget = sees_plain_polls && keeps_events ? 0 : true_end;
  return granted;
}

bool passes_poll(const abi::Site* site, const void* address, size_t size) {
  const Thread* const thread = running_now();
  if (thread == nullptr) {
    __drts_quiet_budget = 0;
    return false;
  }
  const bool is_access = site != nullptr && site->access() != abi::Access::kNone;
  const Ticks ticks = exec::executed_ticks(*thread);
  const Point point = Point::at(ticks.value, ticks == exec::part_of<LastCall>(*thread).ticks);
  if (thread->id >= abi::explore::kMaxTasks || accesses > kMostAccesses) {
    return false;
  }
  if (is_access) {
    ++accesses;
    const uint64_t length = std::clamp<uint64_t>(size, 1, abi::explore::kMaxAccessBytes);
    if (address != nullptr && tables->sharing.touch(*thread, key_of(address), length,
                                                    site->access() != abi::Access::kRead)) {
      if (!keeps_events) {
        return false;
      }
      record(*thread, site_number(*thread, site, nullptr), point, key_of(address), length);
    }
  } else if (sees_plain_polls && keeps_events && __drts_budget < __drts_quiet_budget) {
    ++plain_polls;
    record(*thread, site_number(*thread, site, nullptr), point, 0, 0);
    __drts_quiet_budget = std::max(true_end, __drts_budget - ticks_unseen());
  }
  return __drts_budget >= true_end;
}

void before_call(const Thread& thread, const char* name) {
  record_pending_call(nullptr);
  if (thread.id < abi::explore::kMaxTasks) {
    tables->tasks[thread.id].call = name;
    pending = {&thread, site_number(thread, thread.site, name),
               Point::at(thread.stats.ticks.value)};
  }
}

void note_use(const void* object) {
  if (self->id < abi::explore::kMaxTasks) {
    record_pending_call(object);
    tables->tasks[self->id].call_object = key_of(object);
  }
}

// No memory has so low an address.
void note_channel(uint64_t number) {
  note_use(std::bit_cast<const void*>(static_cast<uintptr_t>(number)));
}

void note_event(const char* name, bool may_join, uint64_t object, bool changes) {
  if (!is_on || self != &scheduler.current() || self->id >= abi::explore::kMaxTasks) {
    return;
  }
  const Thread& thread = *self;
  const char* const present = tables->tasks[thread.id].call;
  const bool is_part = may_join && present != nullptr;
  const Ticks ticks = running_now() != nullptr ? exec::executed_ticks(thread) : thread.stats.ticks;
  const bool is_after = !is_part && ticks == exec::part_of<LastCall>(thread).ticks;
  const abi::Site* const site = __drts_call_site != nullptr ? __drts_call_site : thread.site;
  if (const char* const call = is_part ? present : name) {
    record(thread, site_number(thread, site, call, !changes), Point::at(ticks.value, is_after),
           object, 1);
  }
}

// This assumes that mutexes are unlocked in the opposite order. If not, only the ranking suffers.
void after_call(const Thread& thread) {
  record_pending_call(nullptr);
  if (thread.id >= abi::explore::kMaxTasks) {
    return;
  }
  TaskState& task = tables->tasks[thread.id];
  task.call = nullptr;
  const auto depth = std::min<uint32_t>(thread.mutexes_held, kLockDepth);
  if (depth > task.lock_depth) {
    const size_t rank = rank_among(tables->locks, task.call_object);
    task.locks[depth - 1] = rank < tables->locks.size() ? uint32_t{1} << rank : 0;
  }
  task.lock_depth = depth;
}

uint32_t note_switch(const Thread& thread) {
  record_pending_call(nullptr);
  tables->events.note_switch();
  return site_number(thread, thread.site, nullptr);
}

}  // namespace drts::host::access_log
