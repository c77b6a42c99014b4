// Copies of the process, from which a debugger goes on in place of running it again from its start.
//
// A *snapshot* is a fork that sleeps. At the debugger's signal it forks again, and that copy makes
// new threads and kernel objects like those of the original, and waits for the debugger to attach.
#pragma once

#include "exec/feature.h"
#include "observers/debugger.h"

namespace drts::posix {

void take_snapshot_if_due();

struct Snapshots : exec::Extra {
  static void on_poll(exec::Task&, const exec::Entry&) {
    if (__drts_debugger.debugger != 0) [[unlikely]] {
      take_snapshot_if_due();
    }
  }

  static void on_fork() { __drts_debugger.debugger = 0; }
};

}  // namespace drts::posix
