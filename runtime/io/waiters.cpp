#include "io/waiters.h"

#include "io/outside.h"
#include "signals/state.h"

namespace drts::host::waiters {
namespace {

constinit int64_t turns = 0;

core::TaskQueue& queue_of(const WaitSet& wait_set) {
  return wait_set.reach == WaitSet::Reach::kInside && wait_set.signals.empty() ? inside_waiters
                                                                               : exposed_waiters;
}

template <typename Visit>
void for_each_concerned(uint64_t channels, Visit visit) {
  for (const core::TaskQueue* queue : {&inside_waiters, &exposed_waiters}) {
    for (const auto* node = queue->first(); node != nullptr; node = core::TaskQueue::next(*node)) {
      Thread& thread = thread_of(node->task());
      if (thread.state == core::Task::State::kBlocked &&
          (wait_state_of(thread).wait_set->channels & channels) != 0) {
        visit(thread);
      }
    }
  }
}

}  // namespace

void add(Thread& thread, const WaitSet& wait_set) {
  WaitState& state = wait_state_of(thread);
  state.wait_set = &wait_set;
  signals::state_of(thread).awaited = wait_set.signals;
  queue_of(wait_set).insert(state.place, thread, {0, 0, ++turns});
  outside::update_listening();
}

void remove(Thread& thread) {
  queue_of(*wait_state_of(thread).wait_set).erase(wait_state_of(thread).place);
  wait_state_of(thread).wait_set = nullptr;
  signals::state_of(thread).awaited = {};
  outside::update_listening();
}

void recheck(uint64_t channels) {
  bool must_look = false;
  for_each_concerned(channels, [&](Thread& thread) {
    // What the kernel says of a wait for the outside is an input, whoever has brought it about.
    if (wait_state_of(thread).wait_set->reach == WaitSet::Reach::kOutside) {
      must_look = true;
    } else if (is_ready(*wait_state_of(thread).wait_set)) {
      scheduler.wake_early(thread);
    }
  });
  if (must_look) {
    outside::look();
  }
}

bool renew(uint64_t channels) {
  bool any = false;
  for_each_concerned(channels, [&](Thread& thread) {
    scheduler.wake_early(thread);
    any = true;
  });
  return any;
}

}  // namespace drts::host::waiters
