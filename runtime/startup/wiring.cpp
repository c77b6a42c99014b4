// The one place that knows every feature: it lists them, and what they keep for each task.
#include "background/tasks.h"
#include "exec/executive.h"
#include "host/cpus.h"
#include "host/deadlock.h"
#include "host/ending.h"
#include "host/runtime_lock.h"
#include "io/idle.h"
#include "io/outside.h"
#include "io/recording.h"
#include "io/replay_verdict.h"
#include "io/seeded_random.h"
#include "io/time_limit.h"
#include "observers/debugger.h"
#include "observers/incidents.h"
#include "observers/intervals.h"
#include "observers/loop_deadlines.h"
#include "observers/sampling.h"
#include "observers/search/access_log.h"
#include "observers/search/steering.h"
#include "observers/starvation.h"
#include "observers/stuck_tasks.h"
#include "observers/summary.h"
#include "observers/trace.h"
#include "observers/watchdog.h"
#include "platform/pool.h"
#include "port/linux/context.h"
#include "posix/aside/stand_in.h"
#include "posix/files/shared_mappings.h"
#include "posix/process/lifecycle.h"
#include "posix/process/naming.h"
#include "posix/process/policy.h"
#include "posix/quick_call.h"
#include "posix/snapshots/search_snapshot.h"
#include "posix/snapshots/snapshots.h"
#include "posix/sync/retry.h"
#include "realtime/family.h"
#include "realtime/kernel_priority.h"
#include "realtime/release.h"
#include "signals/cancellation.h"
#include "signals/queue.h"

namespace drts {
namespace {

// The order is that in which each event reaches them.
using Executive = exec::Executive<
    // These guard the rest.
    host::RuntimeLock, host::cancellation::Feature, host::Failures, host::Deadlocks,
    // A replay ends the child of a fork, and has its say in how the run ended, before any record.
    host::Replaying, host::Recording,
    // Whatever these find out belongs to the slice that is ending.
    host::debugger::Detection, host::debugger::Feature, host::sampling::Feature,
    host::background::Feature, host::signals::Feature, host::outside::Feature, host::Idling,
    // The trace has a switch before the incidents at it, and those before an end.
    host::Tracing, host::Incidents, posix::ExitedThreads, host::Releases, host::family::Feature,
    host::kernel_priority::Feature, host::TimeLimit, host::cpus::Spares, host::starvation::Feature,
    posix::SearchSnapshot, host::steering::Feature, host::watchdog::Feature,
    // An interval starts after all other work, and the log of accesses sees the final budget.
    host::Intervals, host::access_log::Feature, posix::ModelEntries, posix::aside::StandIns,
    posix::SharedMappings, posix::Snapshots, host::StuckTasks, host::SeededRandom, host::Summary>;

#define DRTS_FOR_EACH_PART(each)                                                            \
  each(port::Context) each(host::background::State) each(host::kernel_priority::State)      \
      each(host::signals::State) each(host::cancellation::State) each(host::WaitState)      \
          each(host::sampling::State) each(host::IntervalState) each(host::TaskIncidents)   \
              each(host::starvation::Stall) each(host::cpus::Wait)                          \
                  each(host::loop_deadlines::Pace) each(host::access_log::LastCall)         \
                      each(posix::FreeCalls) each(posix::Lifecycle) each(posix::Scheduling) \
                          each(posix::SyncState)

template <typename Part>
struct Slot {
  Part part;
};

#define DRTS_BASE(Part) , Slot<Part>
struct Record : host::Thread DRTS_FOR_EACH_PART(DRTS_BASE) {
  constexpr Record() { context = &this->Slot<port::Context>::part; }
};

constinit Record main_record;
constinit platform::Pool<Record> records;

}  // namespace

host::Thread& host::main_thread() {
  return main_record;
}

host::Thread* host::make_thread() {
  return records.make();
}

void host::destroy_thread(Thread& thread) {
  records.give_back(static_cast<Record&>(thread));
}

namespace exec {

template <typename Part>
Part& part_of(const Task& task) {
  return static_cast<Slot<Part>&>(static_cast<Record&>(const_cast<Task&>(task))).part;
}

#define DRTS_INSTANCE(Part) \
  template Part& part_of<Part>(const Task& task);  // NOLINT(*-parentheses)
DRTS_FOR_EACH_PART(DRTS_INSTANCE)

void suspend(Task& task) {
  drts::Executive::suspend(task);
}

[[gnu::always_inline]] void finish_call(Task& task) {
  drts::Executive::finish_call(task);
}

[[gnu::always_inline]] void resume(Task& task) {
  drts::Executive::resume(task);
}

void resume_uncounted(Task& task) {
  drts::Executive::resume_uncounted(task);
}

void dispatch(Task& task) {
  drts::Executive::dispatch(task);
}

void decide_and_switch(Task& task) {
  drts::Executive::decide_and_switch(task);
}

void reschedule(Task& task) {
  drts::Executive::reschedule(task);
}

void await_start(Task& task) {
  drts::Executive::await_start(task);
}

void announce_add(Task& task) {
  drts::Executive::announce_add(task);
}

void announce_exit(Task& task) {
  drts::Executive::announce_exit(task);
}

[[gnu::always_inline]] void enter(Task& task, const Entry& entry) {
  drts::Executive::enter(task, entry);
}

void grant(Task& task, int64_t budget) {
  drts::Executive::grant(task, budget);
}

void delegate(Task& task, Task& deputy) {
  drts::Executive::delegate(task, deputy);
}

void announce_fork() {
  drts::Executive::announce_fork();
}

void announce_end(End& end, End::Stage stage) {
  drts::Executive::announce_end(end, stage);
}

void fail(trace::Ending ending, int status) {
  drts::Executive::fail(ending, status);
}

}  // namespace exec
}  // namespace drts
