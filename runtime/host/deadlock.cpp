#include "host/deadlock.h"

#include "host/describe.h"
#include "host/ending.h"
#include "host/input_mode.h"
#include "host/state.h"
#include "output/message.h"

namespace drts::host {
namespace {

// Whether another task waits for a different mutex of the same name, as those in an array have.
bool shares_name(const Thread& thread) {
  bool shares = false;
  threads.for_each([&](const Thread& other) {
    shares |= thread.mutex != nullptr && other.mutex != nullptr && other.mutex != thread.mutex &&
              other.site_names_object &&
              std::string_view(other.site->object()) == thread.site->object();
  });
  return shares;
}

// Older recordings and schedules went on past a wait for an owner that has ended, and still must.
bool waits_for_ever_for(const Thread& thread, const Thread& owner) {
  return thread.mutex != nullptr && thread.mutex->owner == &owner && !thread.timer.queued() &&
         !follows_older_rules;
}

constinit const Thread* ending_task = nullptr;

void describe_wait(const Thread& thread) {
  Text<1023> line(describe_task(thread).view());
  if (thread.state == core::Task::State::kSleeping) {
    line.append(" sleeps for ever");
  } else if (thread.joins != nullptr) {
    line.format(" waits for %s to end", thread.joins->name.c_str());
  } else if (thread.site_names_object) {
    line.format(" waits for %s '%s'", thread.waits_for, thread.site->object());
    if (shares_name(thread)) {
      line.format(" (%p)", static_cast<const void*>(thread.mutex));
    }
  } else {
    line.format(" waits for a %s", thread.waits_for);
  }
  line.append(at_site(thread.site).view());
  if (thread.mutex != nullptr && thread.mutex->owner != nullptr) {
    const Thread& owner = thread_of(*thread.mutex->owner);
    line.format(
        "; %s %s", owner.name.c_str(),
        owner.has_ended() || &owner == ending_task ? "ended without unlocking it" : "holds it");
  }
  output::detail("%s", line.c_str());
}

template <typename Involved>
[[noreturn]] void report(Involved involved) {
  output::flush_program_output();
  output::error("deadlock at %s", format_ms(scheduler.now()).c_str());
  threads.for_each([&](const Thread& thread) {
    if (involved(thread)) {
      describe_wait(thread);
    }
  });
  if (options.schedule.empty()) {
    output::detail("to repeat: run it again with the same input, model and seed (seed=%" PRIu64 ")",
                   options.seed.value);
  }
  end_process(trace::Ending::kDeadlock, kExitDeadlock);
}

}  // namespace

void end_in_deadlock() {
  report([](const Thread& thread) { return !thread.has_ended(); });
}

void check_orphans(const Thread& owner) {
  const auto is_orphan = [&](const Thread& thread) { return waits_for_ever_for(thread, owner); };
  bool has_orphan = false;
  if (owner.mutexes_held != 0) {
    threads.for_each([&](const Thread& thread) { has_orphan |= is_orphan(thread); });
  }
  if (has_orphan) {
    ending_task = &owner;
    report(is_orphan);
  }
}

void check_lock_cycle(const Thread& thread) {
  if (scheduler.is_in_lock_cycle(thread)) {
    report([](const Thread& other) { return scheduler.is_in_lock_cycle(other); });
  }
  if (thread.mutex != nullptr && thread.mutex->owner != nullptr &&
      thread_of(*thread.mutex->owner).has_ended()) {
    check_orphans(thread_of(*thread.mutex->owner));
  }
  // Not fatal, since some programs have another thread unlock it.
  static constinit bool warned = false;
  if (thread.mutex != nullptr && thread.mutex->owner == &thread && !thread.timer.queued() &&
      !std::exchange(warned, true)) {
    output::warning("%s locks a mutex that it already holds%s", thread.name.c_str(),
                    at_site(thread.site).c_str());
  }
}

}  // namespace drts::host
