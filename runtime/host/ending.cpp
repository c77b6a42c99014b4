#include "host/ending.h"

#include <unistd.h>

#include <cstdlib>

#include "core/check.h"
#include "host/call.h"
#include "host/debugger.h"
#include "host/departing.h"
#include "host/family.h"
#include "host/incidents.h"
#include "host/intervals.h"
#include "host/naming.h"
#include "host/recording.h"
#include "host/repeatability.h"
#include "host/replay.h"
#include "host/summary.h"
#include "host/tools.h"
#include "host/watchdog.h"
#include "platform/real_function.h"
#include "platform/real_time.h"
#include "record/message.h"
#include "sandbox/sandbox.h"

namespace drts::host {

void finish_run(trace::Ending ending, int status, bool killed) {
  static constinit std::atomic_flag finished;
  if (DRTS_REAL(getpid)() != process_id || finished.test_and_set()) {
    return;
  }
  stop_being_strict();
  watchdog::stop();
  const platform::tsan::Overlooked overlooked;
  Thread* const thread = running;
  if (thread != nullptr) {
    suspend(*thread);
  }
  if (debugger::is_attached()) {
    debugger::note_end(ending);
  }
  // Only the holder of the baton, or of the lock that travels with it, may write to the trace.
  // Without an end, it reads as cut short.
  constexpr RealTime kPatience{100 * kNsPerMs};
  const bool takes_lock = has_background && !holds_runtime_lock && runtime_lock.lock(kPatience);
  Thread& last = thread_of(scheduler.current());
  const bool may_write = has_background ? takes_lock || holds_runtime_lock : self == &last;
  if (in_background != nullptr && ending == trace::Ending::kExit && !scheduler.is_empty()) {
    mark_unrepeatable("a background task ended the run");
  }
  if (may_write) {
    if (ending != trace::Ending::kSignal) {
      end_interval(last);
    }
    abandon_jobs();
    if (ending == trace::Ending::kExit && thread != nullptr) {
      check_overrun(last, last, platform::real_now() - real_time_of(scheduler.now()), {});
    }
  }
  // A signal finds the budget in a register, so the ticks of the last slice are not exact.
  if (ending != trace::Ending::kSignal) {
    scheduler.finish();
  }
  bool is_as_recorded = true;
  if (may_write) {
    trace::End end{.task = last.id,
                   .status = status,
                   .ticks = last.stats.ticks.value,
                   .virtual_ns = scheduler.now().value,
                   .schedule_hash = scheduler.hash(),
                   .ending = ending,
                   .repeatable = unrepeatable_causes().empty()};
    if (!killed) {
      is_as_recorded = check_replayed_ending(end);
    }
    finish_recording(end, killed);
    end.repeatable = unrepeatable_causes().empty();
    tracer.write(end);
    tracer.finish();
  }
  if (departing::is_on && may_write) {
    departing::finish(ending);
  }
  if (ending == trace::Ending::kExit && unrepeatable_causes().empty()) {
    family::announce_end(scheduler.now());
  }
  sandbox::finish();
  report_totals();
  if (ending == trace::Ending::kExit) {
    report_unused_model_entries();
  }
  // Some causes show only now.
  const bool is_too_loose =
      options.strict.on && ending == trace::Ending::kExit && !unrepeatable_causes().empty();
  if (status == EXIT_SUCCESS && (is_too_loose || !is_as_recorded)) {
    const int failure = is_too_loose ? kExitUnsupported : kExitBadInput;
    write_summary(trace::Ending::kUnsupported, failure);
    flush_program_output();
    end_process(trace::Ending::kUnsupported, failure);
  }
  write_summary(ending, status);
  if (thread != nullptr) {
    resume(*thread);
  } else if (takes_lock) {
    runtime_lock.unlock();
  }
}

void end_process(trace::Ending ending, int status) {
  finish_run(ending, status);
  tell_tools_of_exit(ending);
  DRTS_REAL(_exit)(status);
  __builtin_unreachable();
}

void end_at_time_limit() {
  end_interval(*self);
  end_replay_if_over();
  flush_program_output();
  end_process(trace::Ending::kStopped, EXIT_SUCCESS);
}

void end_unsupported(const char* call, const char* circumstance) {
  flush_program_output();
  record::error("unsupported: %s was called %s", call, circumstance);
  stop_being_strict();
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
  recording_file.abandon();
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
