// A task as the executive knows it.
#pragma once

#include "core/task.h"
#include "drts/abi/abi.h"
#include "port/port.h"

namespace drts::exec {

struct Task : core::Task {
  port::Context* context = nullptr;
  int64_t granted = 0;              // The budget as the runtime last set it.
  const abi::Site* site = nullptr;  // Where it last entered the runtime.
  Task* deputy_for = nullptr;       // It runs only to dispatch in place of that exited task.
  bool is_leaving = false;          // It has exited, and the next slice has not begun.
  bool has_interrupt = false;       // It must take a signal or a cancellation before it goes on.
};

inline Task& task_of(core::Task& task) {
  return static_cast<Task&>(task);
}

// What a feature keeps for the task. Whoever wires the features together lists these types.
template <typename Part>
[[gnu::const]] Part& part_of(const Task& task);

}  // namespace drts::exec
