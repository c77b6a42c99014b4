#include "platform/with_cleanup.h"

#include <pthread.h>
#include <stdbool.h>

// glibc's list of clean-ups. A thread's exit runs them even past frames that have no unwind tables,
// as C's have none by default on 32-bit Arm. An exception knows nothing of them.
void _pthread_cleanup_push(struct _pthread_cleanup_buffer* buffer, void (*routine)(void*),
                           void* argument);
void _pthread_cleanup_pop(struct _pthread_cleanup_buffer* buffer, int execute);

struct Frame {
  struct _pthread_cleanup_buffer entry;
  void (*cleanup)(void*);
  void* argument;
  bool has_returned;
  bool is_listed;
};

static void on_exit_of_thread(void* argument) {
  struct Frame* const frame = argument;
  frame->is_listed = false;
  frame->cleanup(frame->argument);
}

static void on_leaving(struct Frame* frame) {
  if (frame->is_listed) {
    _pthread_cleanup_pop(&frame->entry, !frame->has_returned);
  }
}

void drts_with_cleanup(void (*function)(void*), void (*cleanup)(void*), void* argument) {
  __attribute__((cleanup(on_leaving))) struct Frame frame = {
      .cleanup = cleanup, .argument = argument, .is_listed = true};
  _pthread_cleanup_push(&frame.entry, on_exit_of_thread, &frame);
  function(argument);
  frame.has_returned = true;
}

static void note_call(void* flag) {
  *(bool*)flag = true;
}

bool drts_probe_cleanups(void) {
  struct _pthread_cleanup_buffer outer = {0};
  struct _pthread_cleanup_buffer inner = {0};
  bool outer_ran = false;
  bool inner_ran = false;
  _pthread_cleanup_push(&outer, note_call, &outer_ran);
  _pthread_cleanup_push(&inner, note_call, &inner_ran);
  const bool is_listed = inner.__prev == &outer;
  _pthread_cleanup_pop(&inner, true);
  _pthread_cleanup_pop(&outer, false);
  return is_listed && inner_ran && !outer_ran;
}
