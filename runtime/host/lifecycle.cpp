#include "host/lifecycle.h"

#include <unistd.h>

#include <climits>
#include <cstdlib>

#include "host/background.h"
#include "host/cancellation.h"
#include "host/departing.h"
#include "host/dispatch.h"
#include "host/family.h"
#include "host/idle_time.h"
#include "host/incidents.h"
#include "host/intervals.h"
#include "host/keys.h"
#include "host/naming.h"
#include "host/outside.h"
#include "host/recording.h"
#include "host/replay.h"
#include "host/signal_actions.h"
#include "host/signal_queue.h"
#include "host/signal_stack.h"
#include "host/watchdog.h"
#include "platform/real_function.h"
#include "platform/real_time.h"
#include "platform/sanitizer.h"

namespace drts::host {
namespace {

constinit pthread_key_t exit_key{};
constinit uint32_t live_tasks = 0;

void wake_joiner(Thread& thread) {
  scheduler.wake_one(&thread);
  background::wake_one(&thread);
}

void end_in_background(Thread& thread) {
  if (scheduler.has_waiter(&thread)) {
    background::note_waking();
  }
  wake_joiner(thread);
  background::remove(thread);
  background::check_deadlock();
  if (thread.detached) {
    threads.release(thread);
  }
}

// Returns false for the last task, which lives on in the background to run the exit handlers. Which
// task is last then depends on real time, and must not show in the schedule.
bool end_task(Thread& thread) {
  Call call("pthread_exit");
  if (live_tasks == 1) {
    thread.role = std::max(thread.role, Thread::Role::kDueForBackground);
    return false;
  }
  --live_tasks;
  if (thread.at_end != nullptr) {
    thread.at_end(call);
  }
  if (call.is_background()) {
    end_in_background(thread);
  } else {
    end_job(thread, thread.deadline());
    wake_joiner(thread);
  }
  call.exit_task();
  return true;
}

// A thread runs the program's code until its last destructor, so the task ends in the last round
// of key destructors. This covers a return, pthread_exit, and thread_local objects alike.
void on_thread_exit(void* record) {
  Thread& thread = *static_cast<Thread*>(record);
  // A sanitizer forgets the thread in the last round.
  const int rounds = PTHREAD_DESTRUCTOR_ITERATIONS - (platform::has_sanitizer() ? 1 : 0);
  if (++thread.destructor_rounds < rounds) {
    pthread_setspecific(exit_key, record);
    return;
  }
  destroy_values_after(exit_key);
  if (!has_background && live_tasks == 1) {
    exit(EXIT_SUCCESS);  // As libc would, but still as a task.
  }
  if (!end_task(thread)) {
    exit(EXIT_SUCCESS);
  }
}

// Destructors run in the order of their keys, so this takes the last key that needs no heap.
void create_exit_key() {
  constexpr size_t kKeysWithoutHeap = 32;
  std::array<pthread_key_t, kKeysWithoutHeap - 1> earlier{};
  for (pthread_key_t& key : earlier) {
    pthread_key_create(&key, nullptr);
  }
  pthread_key_create(&exit_key, on_thread_exit);
  std::ranges::for_each(earlier, pthread_key_delete);
}

void enter_task(Thread& thread) {
  platform::note_thread_count(++live_tasks);
  threads.enter(thread);
  schedule_sample(thread);
  trace_task(thread);
  if (departing::is_on) {
    departing::admit(thread);
  }
}

void bind_to_caller(Thread& thread) {
  thread.kernel_id = DRTS_REAL(gettid)();
  pthread_setspecific(exit_key, &thread);
  provide_signal_stack();
}

void* run_thread(void* record) {
  Thread& thread = *static_cast<Thread*>(record);
  self = &thread;
  void* const volatile argument = thread.argument;  // On the stack, where a leak checker looks.
  watchdog::watch_caller();
  await_dispatch(thread);
  bind_to_caller(thread);
  errno = 0;  // What the hand-off left in it depends on real time.
  return_to_program(thread);
  attend_at_once(thread);
  return thread.routine(argument);
}

void run_in_background(Thread& thread) {
  lower_kernel_priority();
  __drts_budget = 0;
  in_background = &thread;
}

void* run_background_thread(void* record) {
  Thread& thread = *static_cast<Thread*>(record);
  self = &thread;
  lock_runtime();  // Its creator has then finished with the record.
  bind_to_caller(thread);
  unlock_runtime();
  run_in_background(thread);
  return thread.routine(thread.argument);
}

// Others may ask for these before the thread has run.
void describe_new_thread(Thread& thread, const pthread_attr_t* attributes) {
  clockid_t clock{};
  pthread_getcpuclockid(thread.handle, &clock);
  thread.kernel_id = platform::owner_of_cpu_clock(clock);
  sigset_t mask{};
  const bool has_own_mask =
      attributes != nullptr && pthread_attr_getsigmask_np(attributes, &mask) == 0;
  thread.blocked_signals = has_own_mask ? SignalSet(mask) : self->blocked_signals;
}

int start_background_thread(Thread& thread, const pthread_attr_t* attributes) {
  if (thread.policy.kind != core::Policy::Kind::kOrdinary) {
    return EPERM;
  }
  const int error =
      DRTS_REAL(pthread_create)(&thread.handle, attributes, run_background_thread, &thread);
  if (error == 0) {
    describe_new_thread(thread, attributes);
    thread.id = threads.take_unscheduled_id();
    thread.state = core::Task::State::kExited;
    thread.name = self->name;
    ++live_tasks;
    threads.enter(thread);
    background::add(thread);
  }
  return error;
}

}  // namespace

void adopt_main_thread() {
  Thread& thread = threads.main();
  self = &thread;
  thread.handle = pthread_self();
  thread.shown_id = shown_process_id();
  thread.blocked_signals = kernel_signal_mask();
  create_exit_key();
  bind_to_caller(thread);
  name_new_task(thread);
  scheduler.start(thread, model.quantum(), options.seed.value);
  enter_task(thread);
}

int start_thread(const Call& call, Thread& thread, const pthread_attr_t* attributes) {
  if (call.is_background()) {
    return start_background_thread(thread, attributes);
  }
  core::Scheduler& core = call.scheduler();
  const int error = DRTS_REAL(pthread_create)(&thread.handle, attributes, run_thread, &thread);
  note_uncounted_time();
  if (error == 0) {
    describe_new_thread(thread, attributes);
    if (platform::has_sanitizer()) {
      thread.baton.await_receiver();  // It allocates as it starts, which decides later addresses.
    }
    name_new_task(thread);
    core.add(thread);
    enter_task(thread);
    signals::redirect();
  }
  return error;
}

void go_to_background(Thread& thread) {
  thread.background.cpu_time_before = platform::cpu_time_of(thread.handle);
  watchdog::forget_caller();
  background::add(thread);
  end_job(thread, thread.deadline());
  scheduler.wake_one(&thread);  // A joiner must now wait in another way.
  scheduler.exit(thread);
  signals::forget_task(thread);
  dispatch(thread);
  run_in_background(thread);
  cancellation::release(thread);
  cancellation::act_if_due(thread);
}

void continue_in_child() {
  end_replay_in_child();
  forget_recording_in_child();
  family::continue_in_child();
  departing::stop_in_child();
  watchdog::reset_in_child();
  background::reset_in_child();
  signals::reset_in_child();
  outside::reset_in_child();
  tracer.detach();
  trace_file.close();
  summary_file.close();
  Thread* const caller = running;
  if (caller == nullptr) {
    live_tasks = 1;
    return;
  }
  const Interlude interlude;
  process_id = DRTS_REAL(getpid)();
  totals = {};
  excuse_unused_model_entries();
  caller->shown_id = caller->kernel_id = DRTS_REAL(gettid)();
  caller->has_joiner = false;
  live_tasks = 1;
  threads.for_each([&](Thread& thread) {
    if (&thread != caller && thread.state != core::Task::State::kExited) {
      scheduler.exit(thread);
    }
  });
  threads.for_each([&](Thread& thread) {
    if (&thread != caller && thread.by_handle.queued()) {
      thread.role = Thread::Role::kDeterministic;
      threads.release(thread);
    }
  });
}

}  // namespace drts::host
