#include "host/ending.h"

#include <unistd.h>

#include <cstdlib>

#include "core/check.h"
#include "host/repeatability.h"
#include "host/runtime_lock.h"
#include "host/state.h"
#include "output/message.h"
#include "platform/real_function.h"

namespace drts::host {
namespace {

[[noreturn]] void exit_now(trace::Ending ending, int status) {
  // Outside the schedule, so that no write lets another task run. The child of a vfork shares this.
  exec::Task* const task = std::exchange(exec::running, nullptr);
  output::flush_program_files();
  exec::running = task;
  platform::tsan::overlook(false);
  if (aborts_on_failure && ending != trace::Ending::kExit && ending != trace::Ending::kStopped) {
    abort();
  }
  DRTS_REAL(_exit)(status);
  __builtin_unreachable();
}

}  // namespace

bool caller_has_cpu() {
  return self == &scheduler.current() || (self != nullptr && self->is_leaving && !has_background);
}

void finish_run(trace::Ending ending, int status, bool killed) {
  using Stage = exec::End::Stage;
  static constinit std::atomic_flag finished;
  if (DRTS_REAL(getpid)() != process_id || finished.test_and_set()) {
    return;
  }
  stop_being_strict();
  const platform::tsan::Overlooked overlooked;
  Thread* const thread = running_now();
  exec::End end{.ending = ending,
                .status = status,
                .is_untimely = killed,
                .by_running_task = thread != nullptr};
  if (thread != nullptr) {
    exec::suspend(*thread);
  }
  exec::announce_end(end, Stage::kStop);

  // Only the thread that has the CPU may write records. If another ends the run, the trace gets no
  // End record, and reads as cut short.
  constexpr RealTime kPatience{100 * kNsPerMs};
  const bool takes_lock = has_background && !holds_runtime_lock && runtime_lock.lock(kPatience);
  end.has_cpu = has_background ? takes_lock || holds_runtime_lock : caller_has_cpu();
  exec::announce_end(end, Stage::kLastSlice);
  // A signal finds the budget in a register, so the ticks of the last slice are not exact.
  if (ending != trace::Ending::kSignal) {
    scheduler.finish();
  }
  exec::announce_end(end, Stage::kRecord);
  exec::announce_end(end, Stage::kReport);

  // Some reasons why the run may not repeat are found only as it ends, and `strict` fails those
  // here.
  const bool breaks_strict =
      options.strict.on && ending == trace::Ending::kExit && !unrepeatable_causes().empty();
  end.is_faulty |= tracer.has_given_up() || recorder.has_given_up();
  const auto settle_status = [&] {
    if (status == EXIT_SUCCESS && (breaks_strict || end.is_faulty)) {
      end.ending = trace::Ending::kUnsupported;
      end.status = breaks_strict ? kExitUnsupported : kExitBadInput;
    }
  };
  settle_status();
  exec::announce_end(end, Stage::kSummary);
  settle_status();  // The summary itself may have been lost.
  if (end.status != status) {
    output::flush_program_output();
    exit_now(end.ending, end.status);
  }

  // Exit handlers of libraries may still run counted code.
  if (thread != nullptr) {
    exec::resume(*thread);
  } else if (takes_lock) {
    runtime_lock.unlock();
  }
}

void end_process(trace::Ending ending, int status) {
  finish_run(ending, status);
  exit_now(ending, status);
}

trace::End describe_end(const exec::End& end) {
  return {.task = scheduler.current().id,
          .status = end.status,
          .ticks = scheduler.current().stats.ticks.value,
          .virtual_ns = scheduler.now().value,
          .schedule_hash = scheduler.hash(),
          .ending = end.ending,
          .repeatable = unrepeatable_causes().empty()};
}

void end_unsupported(const char* call, const char* circumstance) {
  output::flush_program_output();
  output::error("unsupported: %s was called %s", call, circumstance);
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
  if (has_reached_main) {
    output::flush_program_output();
  }
  output::error("%s", problem.c_str());
  if (has_reached_main) {
    end_process(trace::Ending::kUnsupported, kExitBadInput);
  }
  trace_file.abandon();
  summary_file.abandon();
  recording_file.abandon();
  DRTS_REAL(_exit)(kExitBadInput);
  __builtin_unreachable();
}

}  // namespace drts::host

void drts::core::check_failed(const char* file, int line, const char* condition) {
  output::error("a fault in drts itself: %s:%d: %s does not hold", file, line, condition);
  abort();
}
