// Tells `drts explore` where the tasks of one run touch what they share. To see every poll, it
// grants budgets that are spent already, and keeps the true ones itself. The schedule is unchanged.
#pragma once

#include "drts/abi/explore.h"
#include "exec/feature.h"
#include "host/thread.h"

namespace drts::host::access_log {

extern constinit bool is_on;

// A task's ticks at its last call, in any run that is steered.
struct LastCall {
  std::optional<Ticks> ticks;
};

// Where a task that is in the runtime stands.
inline Point point_of(const Thread& thread) {
  return Point::at(thread.stats.ticks.value,
                   exec::part_of<LastCall>(thread).ticks == thread.stats.ticks);
}

// With `only_sharing` it keeps no events, and lets the sampler see each access to shared memory.
void start(abi::explore::Observation& observation, VirtualTime from, bool only_sharing);
abi::explore::Observation& observation();
bool is_shared(const void* address);
void note_build(const abi::Module& module);

// The budget to give in place of the true one.
int64_t spend_early(const exec::Task& task, int64_t budget);

// Comes first at a poll. Returns whether the task may go on without entering the runtime.
bool passes_poll(const abi::Site* site, const void* address, size_t size);

void before_call(const Thread& thread, const char* name);
void note_use(const void* object);
// The same for the descriptors of one pipe, connection or other such object.
void note_channel(uint64_t number);
// One more event of the task that has the CPU. With `may_join` it is part of the present call, if
// there is one. Otherwise it is a call of that name, or with null, nothing.
void note_event(const char* name, bool may_join, uint64_t object, bool changes);
void after_call(const Thread& thread);

// Returns the site at which the thread stops.
uint32_t note_switch(const Thread& thread);

struct Feature : exec::Extra {
  static int64_t on_grant(exec::Task& task, int64_t budget) {
    return is_on ? spend_early(task, budget) : budget;
  }
  static void on_fork();
};

}  // namespace drts::host::access_log
