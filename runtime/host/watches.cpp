#include "host/watches.h"

#include "host/outside.h"
#include "platform/real_function.h"

namespace drts::host::watches {
namespace {

constinit core::TaskQueue inside_watches;
constinit core::TaskQueue exposed_watches;
constinit int64_t turns = 0;

core::TaskQueue& queue_of(const Watch& watch) {
  return watch.reach == Watch::Reach::kInside && watch.signals.empty() ? inside_watches
                                                                       : exposed_watches;
}

template <typename Visit>
void for_each_concerned(uint64_t channels, Visit visit) {
  for (const core::TaskQueue* queue : {&inside_watches, &exposed_watches}) {
    for (const auto* node = queue->first(); node != nullptr; node = core::TaskQueue::next(*node)) {
      Thread& thread = thread_of(node->task());
      if (thread.state == core::Task::State::kBlocked && (thread.watch->channels & channels) != 0) {
        visit(thread);
      }
    }
  }
}

}  // namespace

bool wait(const Call& call, const Watch& watch, const char* kind, VirtualTime time_out) {
  Thread& thread = call.thread();
  if (call.is_scheduled()) {
    thread.watch = &watch;
    thread.awaited_signals = watch.signals;
    queue_of(watch).insert(thread.watching, thread, {0, 0, ++turns});
    outside::update_listening();
  }
  return call.wait(&thread.watching, kind, time_out);
}

void remove(Thread& thread) {
  queue_of(*thread.watch).erase(thread.watching);
  thread.watch = nullptr;
  thread.awaited_signals = {};
  outside::update_listening();
}

void recheck(uint64_t channels) {
  bool must_look = false;
  for_each_concerned(channels, [&](Thread& thread) {
    // What the kernel says of a wait for the outside is an input, whoever has brought it about.
    if (thread.watch->reach == Watch::Reach::kOutside) {
      must_look = true;
    } else if (is_ready(*thread.watch)) {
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

bool is_ready(const Watch& watch) {
  if (watch.children) {
    siginfo_t info{};
    return DRTS_REAL(waitid)(watch.children->type, watch.children->id, &info,
                             watch.children->options | WNOHANG | WNOWAIT) != 0 ||
           info.si_pid != 0;
  }
  int ready = 0;
  do {
    ready = DRTS_REAL(poll)(watch.descriptors.data(), watch.descriptors.size(), 0);
  } while (ready < 0 && errno == EINTR);
  return ready != 0;
}

const core::TaskQueue& exposed() {
  return exposed_watches;
}

void reset_in_child() {
  inside_watches = {};
  exposed_watches = {};
}

}  // namespace drts::host::watches
