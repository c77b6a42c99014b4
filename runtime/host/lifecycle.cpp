#include "host/lifecycle.h"

#include <unistd.h>

#include <climits>
#include <cstdlib>

#include "host/dispatch.h"
#include "host/incidents.h"
#include "host/intervals.h"
#include "host/naming.h"
#include "host/signals.h"
#include "platform/real_function.h"

namespace drts::host {
namespace {

constinit pthread_key_t exit_key{};
constinit uint32_t live_tasks = 0;

// A thread runs the program's code until its last destructor, so the task ends in the last round
// of key destructors. This covers a return, pthread_exit, and thread_local objects alike.
void on_thread_exit(void* record) {
  Thread& thread = *static_cast<Thread*>(record);
  if (++thread.destructor_rounds < PTHREAD_DESTRUCTOR_ITERATIONS) {
    pthread_setspecific(exit_key, record);
    return;
  }
  if (live_tasks == 1) {
    exit(EXIT_SUCCESS);  // As libc would, but still as a task.
  }
  Call call("pthread_exit");
  --live_tasks;
  end_job(thread, thread.deadline());
  call.wake_all(&thread);
  call.exit_task();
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
  ++live_tasks;
  threads.enter(thread);
  schedule_sample(thread);
  trace_task(thread);
}

void bind_to_caller(Thread& thread) {
  thread.kernel_id = gettid();
  pthread_setspecific(exit_key, &thread);
  provide_signal_stack();
}

void* run_thread(void* record) {
  Thread& thread = *static_cast<Thread*>(record);
  self = &thread;
  await_dispatch(thread);
  bind_to_caller(thread);
  errno = 0;  // What the hand-off left in it depends on real time.
  resume(thread);
  return thread.routine(thread.argument);
}

}  // namespace

void adopt_main_thread() {
  Thread& thread = threads.main();
  self = &thread;
  thread.handle = pthread_self();
  create_exit_key();
  bind_to_caller(thread);
  name_new_task(thread);
  scheduler.start(thread, model.quantum(), options.seed.value);
  enter_task(thread);
}

int start_thread(const Call& call, Thread& thread, const pthread_attr_t* attributes) {
  core::Scheduler& core = call.scheduler();
  const int error = DRTS_REAL(pthread_create)(&thread.handle, attributes, run_thread, &thread);
  note_uncounted_time();
  if (error == 0) {
    name_new_task(thread);
    core.add(thread);
    enter_task(thread);
  }
  return error;
}

void continue_in_child() {
  tracer.detach();
  trace_file.close();
  summary_file.close();
  Thread* const caller = running;
  if (caller == nullptr) {
    return;
  }
  const Interlude interlude;
  process_id = getpid();
  totals = {};
  excuse_unused_model_entries();
  caller->kernel_id = gettid();
  caller->has_joiner = false;
  live_tasks = 1;
  threads.for_each([&](Thread& thread) {
    if (&thread != caller && thread.state != core::Task::State::kExited) {
      scheduler.exit(thread);
    }
  });
  threads.for_each([&](Thread& thread) {
    if (&thread != caller && thread.by_handle.queued()) {
      threads.release(thread);
    }
  });
}

}  // namespace drts::host
