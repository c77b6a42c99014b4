// A task's name and phase, which pick its WCEI function and its deadline from the model.
#pragma once

#include "exec/feature.h"
#include "host/thread.h"

namespace drts::posix {

using host::Thread;

// Gives a thread that is about to be added its default name, and the function that goes with it.
void name_new_task(Thread& thread);

void rename_task(Thread& thread, std::string_view name);
void enter_phase(Thread& thread, std::string_view phase);

void end_start_up(Thread& thread);

// Warns of the tasks and phases in the model that the run never had: most likely they are misspelt.
struct ModelEntries : exec::Feature {
  static void on_dispatch(exec::Task& task) {
    if (host::thread_of(task).is_starting_up && !task.is_in_first_job()) [[unlikely]] {
      end_start_up(host::thread_of(task));
    }
  }
  static void on_fork();  // The child runs only a part of the program, and so warns of none.
  static void on_end(exec::End& end);
};

}  // namespace drts::posix
