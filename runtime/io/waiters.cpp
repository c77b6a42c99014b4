#include "io/waiters.h"

#include "host/input_mode.h"
#include "io/outside.h"
#include "io/readiness.h"
#include "signals/state.h"

namespace drts::host::waiters {
namespace {

using Reach = WaitSet::Reach;

constinit int64_t turns = 0;

core::TaskQueue& queue_of(const WaitSet& wait_set) {
  return wait_set.is_inside() ? inside_waiters : exposed_waiters;
}

// The next in its group, or null.
const core::QueueNode* next_in_group(const core::QueueNode& node) {
  const core::QueueNode* const next = core::TaskQueue::next(node);
  return next != nullptr && next->key().group == node.key().group ? next : nullptr;
}

bool comes_first(const core::QueueKey& a, const core::QueueKey& b) {
  return a.priority != b.priority ? a.priority > b.priority : a.order < b.order;
}

// First those that are inside, and each kind in the order in which they began to wait. If visit
// returns false, it has no use for the others that wait for this channel alone.
template <typename Visit>
void for_each_concerned(Channel channel, Visit visit) {
  const core::QueueNode* of_many = waiters_by_channel.first_in(0);
  const core::QueueNode* of_one =
      channel.number != 0 ? waiters_by_channel.first_in(channel.number) : nullptr;
  while (of_many != nullptr || of_one != nullptr) {
    const bool is_of_one =
        of_many == nullptr || (of_one != nullptr && comes_first(of_one->key(), of_many->key()));
    const core::QueueNode*& node = is_of_one ? of_one : of_many;
    Thread& thread = thread_of(node->task());
    node = next_in_group(*node);
    if (thread.state == core::Task::State::kBlocked &&
        (wait_state_of(thread).wait_set->channels & channel.bit()) != 0 && !visit(thread) &&
        is_of_one) {
      of_one = nullptr;
    }
  }
}

}  // namespace

void add(Thread& thread, const WaitSet& wait_set, VirtualTime time_out) {
  WaitState& state = wait_state_of(thread);
  state.wait_set = &wait_set;
  state.arrival.reset();
  signals::state_of(thread).awaited = wait_set.signals;
  queue_of(wait_set).insert(state.place, thread, {0, 0, ++turns});
  waiters_by_channel.insert(state.by_channel, thread,
                            {follows_older_rules ? 0 : wait_set.only_channel.number,
                             wait_set.is_inside() ? 1 : 0, turns});
  if (wait_set.reach >= Reach::kLocal) {
    outside_waiters.insert(state.by_time_out, thread,
                           {static_cast<uint64_t>(time_out.value), 0, turns});
  }
  if (!wait_set.is_inside()) {
    outside::Readiness::add(thread);
  }
  outside::update_listening();
}

void remove(Thread& thread) {
  WaitState& state = wait_state_of(thread);
  if (!state.wait_set->is_inside()) {
    outside::Readiness::remove(thread);
  }
  if (state.by_time_out.queued()) {
    outside_waiters.erase(state.by_time_out);
  }
  waiters_by_channel.erase(state.by_channel);
  queue_of(*state.wait_set).erase(state.place);
  state.wait_set = nullptr;
  signals::state_of(thread).awaited = {};
  outside::update_listening();
}

void recheck(Channel channel) {
  bool must_look = false;
  for_each_concerned(channel, [&](Thread& thread) {
    // What the kernel says of a wait for the outside is an input, whoever has brought it about.
    const Reach reach = wait_state_of(thread).wait_set->reach;
    if (reach == Reach::kOutside ||
        (reach == Reach::kLocal && channel.number == Channel::kOutside)) {
      must_look = true;
      return false;
    }
    if (is_ready(*wait_state_of(thread).wait_set)) {
      scheduler.wake_early(thread);
    }
    return true;
  });
  if (must_look) {
    outside::look_after_change();
  }
}

bool renew(Channel channel) {
  bool any = false;
  for_each_concerned(channel, [&](Thread& thread) {
    scheduler.wake_early(thread);
    return any = true;
  });
  return any;
}

void renew_all() {
  for (const core::TaskQueue* queue : {&inside_waiters, &exposed_waiters}) {
    for (const auto* node = queue->first(); node != nullptr; node = core::TaskQueue::next(*node)) {
      Thread& thread = thread_of(node->task());
      if (thread.state == core::Task::State::kBlocked &&
          wait_state_of(thread).wait_set->channels != 0) {
        scheduler.wake_early(thread);
      }
    }
  }
}

}  // namespace drts::host::waiters
