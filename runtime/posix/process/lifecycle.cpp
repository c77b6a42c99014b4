#include "posix/process/lifecycle.h"

#include <unistd.h>

#include <climits>
#include <cstdlib>

#include "background/tasks.h"
#include "host/cpus.h"
#include "host/deadlock.h"
#include "observers/incidents.h"
#include "observers/intervals.h"
#include "observers/search/run_report.h"
#include "observers/search/steering.h"
#include "observers/watchdog.h"
#include "platform/cpu_timer.h"
#include "platform/real_function.h"
#include "platform/real_time.h"
#include "platform/sanitizer.h"
#include "port/linux/threads.h"
#include "posix/background_entry.h"
#include "posix/process/keys.h"
#include "posix/process/naming.h"
#include "posix/process/scheduling_state.h"
#include "posix/sync/futex_lock.h"
#include "posix/sync/mutex.h"
#include "signals/actions.h"
#include "signals/queue.h"
#include "signals/stack.h"

namespace drts::posix {

using namespace host;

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
  abandon_robust_mutexes(call);
  abandon_futex_locks(call);
  if (call.is_background()) {
    end_in_background(thread);
  } else {
    end_job(thread, thread.deadline());
    wake_joiner(thread);
    check_orphans(thread);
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
  if (++lifecycle_of(thread).destructor_rounds < rounds) {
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
  port::note_thread_count(++live_tasks);
  threads.enter(thread);
  thread.context->task = thread.id;
  if (options.isolate.on) {
    thread.shown_id = kIsolatedProcessId + static_cast<pid_t>(thread.id % kIsolatedProcessId);
  }
  exec::announce_add(thread);
}

void bind_to_caller(Thread& thread) {
  thread.kernel_id = DRTS_REAL(gettid)();
  pthread_setspecific(exit_key, &thread);
  provide_signal_stack();
}

void* run_thread(void* record) {
  Thread& thread = *static_cast<Thread*>(record);
  self = &thread;
  void* const volatile argument =
      lifecycle_of(thread).argument;  // On the stack, where a leak checker looks.
  watchdog::watch_caller();
  provide_signal_stack();
  exec::await_start(thread);
  pthread_setspecific(exit_key, &thread);
  errno = 0;  // What the hand-off left in it depends on real time.
  return_to_program(thread);
  take_interrupts_now(thread);
  return lifecycle_of(thread).routine(argument);
}

void* run_background_thread(void* record) {
  Thread& thread = *static_cast<Thread*>(record);
  self = &thread;
  lock_runtime();  // Its creator has then finished with the record.
  bind_to_caller(thread);
  unlock_runtime();
  run_in_background(thread);
  return lifecycle_of(thread).routine(lifecycle_of(thread).argument);
}

// Others may ask for these before the thread has run.
void describe_new_thread(Thread& thread, const pthread_attr_t* attributes) {
  clockid_t clock{};
  pthread_getcpuclockid(thread.handle, &clock);
  thread.kernel_id = platform::owner_of_cpu_clock(clock);
  sigset_t mask{};
  const bool has_own_mask =
      attributes != nullptr && pthread_attr_getsigmask_np(attributes, &mask) == 0;
  signals::set_mask(thread, has_own_mask ? SignalSet(mask) : signals::state_of(*self).blocked);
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
    scheduling_of(thread).posix_policy = SCHED_IDLE;
  }
  return error;
}

}  // namespace

void adopt_main_thread() {
  Thread& thread = main_thread();
  self = &thread;
  port::adopt(*thread.context);
  thread.handle = pthread_self();
  thread.shown_id = shown_process_id();
  signals::set_mask(thread, kernel_signal_mask());
  create_exit_key();
  bind_to_caller(thread);
  name_new_task(thread);
  scheduler.start(thread, model.quantum(), options.seed.value);
  enter_task(thread);
  cpus::start();
}

int start_thread(const Call& call, Thread& thread, const pthread_attr_t* attributes) {
  if (call.is_background()) {
    return start_background_thread(thread, attributes);
  }
  core::System& core = call.scheduler();
  port::go_home();  // The new thread inherits this one's name.
  const int error = port::prepare(*thread.context)
                        ? DRTS_REAL(pthread_create)(&thread.handle, attributes, run_thread, &thread)
                        : EAGAIN;
  note_uncounted_time();
  if (error != 0) {
    port::discard(*thread.context);
  } else {
    platform::CpuTimer::wrap_libc_handler(port::call_as_home);
    describe_new_thread(thread, attributes);
    if (platform::has_sanitizer()) {
      // It allocates as it starts, which decides later addresses.
      thread.context->baton.await_receiver();
    }
    name_new_task(thread);
    core.add(thread);
    if (thread.role == Thread::Role::kDeterministic) {
      cpus::pin(thread, scheduling_of(thread).affinity);
    }
    enter_task(thread);
    if (steering::is_on) {
      run_report::note_routine(thread, reinterpret_cast<const void*>(lifecycle_of(thread).routine),
                               lifecycle_of(thread).argument);
    }
    signals::redirect();
  }
  return error;
}

void continue_in_child() {
  exec::announce_fork();
  Thread* const caller = running();
  if (caller == nullptr) {
    live_tasks = 1;
    return;
  }
  port::adopt(*caller->context);
  const Interlude interlude;
  process_id = DRTS_REAL(getpid)();
  caller->shown_id = caller->kernel_id = DRTS_REAL(gettid)();
  lifecycle_of(*caller).has_joiner = false;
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

void ExitedThreads::await_gone(const exec::Handoff& handoff) {
  port::await_thread_gone(thread_of(*handoff.from).kernel_id);
  handoff.reading.reset();
}

}  // namespace drts::posix
