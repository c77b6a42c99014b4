// The `until` option, which also ends the replay of a run that was killed.
#pragma once

#include "exec/feature.h"
#include "host/ending.h"
#include "io/replay.h"
#include "output/message.h"

namespace drts::host {

[[noreturn]] inline void end_at_time_limit() {
  end_replay_if_over();
  output::flush_program_output();
  end_process(trace::Ending::kStopped, 0);
}

struct TimeLimit : exec::Extra {
  static Ticks next_stop(const exec::Task&) {
    return options.until.ns ? scheduler.ticks_until({*options.until.ns}) : Ticks::infinite();
  }
  static void on_charge(exec::Task&, const exec::Entry&) {
    if (options.until.ns && is_past_the_end(scheduler.now())) [[unlikely]] {
      end_at_time_limit();
    }
  }
  static void on_slice_start(exec::Task&, const exec::Handoff& handoff) {
    if (is_past_the_end(handoff.change().start)) [[unlikely]] {
      end_at_time_limit();
    }
  }
};

}  // namespace drts::host
