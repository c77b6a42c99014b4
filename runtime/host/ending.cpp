#include "host/ending.h"

#include <unistd.h>

#include <cstdlib>

#include "core/check.h"
#include "host/call.h"
#include "host/incidents.h"
#include "host/intervals.h"
#include "host/naming.h"
#include "host/repeatability.h"
#include "host/summary.h"
#include "platform/real_function.h"
#include "platform/real_time.h"
#include "record/message.h"

namespace drts::host {

void finish_run(trace::Ending ending, int status) {
  static constinit std::atomic_flag finished;
  if (getpid() != process_id || finished.test_and_set()) {
    return;
  }
  Thread* const thread = running;
  if (thread != nullptr) {
    suspend(*thread);
  }
  // Only the holder of the baton may write to the trace. Without an end, it reads as cut short.
  const bool holds_baton = self == &scheduler.current();
  if (holds_baton) {
    if (ending != trace::Ending::kSignal) {
      end_interval(*self);
    }
    abandon_jobs();
    if (ending == trace::Ending::kExit) {
      check_overrun(*self, *self, platform::real_now() - real_time_of(scheduler.now()), {});
    }
  }
  // A signal finds the budget in a register, so the ticks of the last slice are not exact.
  if (ending != trace::Ending::kSignal) {
    scheduler.finish();
  }
  if (holds_baton) {
    tracer.write(trace::End{.task = self->id,
                            .status = status,
                            .ticks = self->stats.ticks.value,
                            .virtual_ns = scheduler.now().value,
                            .schedule_hash = scheduler.hash(),
                            .ending = ending,
                            .repeatable = unrepeatable_causes().empty()});
    tracer.finish();
  }
  report_totals();
  if (ending == trace::Ending::kExit) {
    report_unused_model_entries();
  }
  write_summary(ending, status);
  if (thread != nullptr) {
    resume(*thread);
  }
}

void end_process(trace::Ending ending, int status) {
  finish_run(ending, status);
  DRTS_REAL(_exit)(status);
  __builtin_unreachable();
}

void end_at_time_limit() {
  end_interval(*self);
  flush_program_output();
  end_process(trace::Ending::kStopped, EXIT_SUCCESS);
}

void end_unsupported(const char* call, const char* circumstance) {
  flush_program_output();
  record::error("unsupported: %s was called %s", call, circumstance);
  mark_unrepeatable("a call could not be scheduled");
  end_process(trace::Ending::kUnsupported, kExitUnsupported);
}

void refuse(const char* format, ...) {
  Problem problem;
  va_list arguments;
  va_start(arguments, format);
  problem.vformat(format, arguments);
  va_end(arguments);
  record::error("%s", problem.c_str());
  trace_file.abandon();
  summary_file.abandon();
  DRTS_REAL(_exit)(kExitBadInput);
  __builtin_unreachable();
}

void flush_program_output() {
  if (ftrylockfile(stdout) == 0) {
    fflush_unlocked(stdout);
    funlockfile(stdout);
  }
}

}  // namespace drts::host

void drts::core::check_failed(const char* file, int line, const char* condition) {
  record::error("a fault in drts itself: %s:%d: %s does not hold", file, line, condition);
  abort();
}
