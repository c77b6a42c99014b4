#include "observers/trace.h"

#include "host/ending.h"
#include "host/user_line.h"
#include "platform/real_time.h"

namespace drts::host {
namespace {

void trace_move(const core::Move& move, RealTime real_start) {
  const exec::Task* const from = move.from != nullptr ? &exec::task_of(*move.from) : nullptr;
  tracer.write(trace::Switch{
      .task = from != nullptr ? from->id : trace::kNoTask,
      .next = move.to != nullptr ? move.to->id : trace::kNoTask,
      .ticks = from != nullptr ? from->stats.ticks.value : 0,
      .site = from != nullptr ? tracer.introduce(from->site) : 0,
      .stop_ns = move.stop.value,
      .start_ns = move.start.value,
      .release_ns = move.release.value_or(VirtualTime{-1}).value,
      .real_start_ns = real_start.value,
      .reason = move.reason,
      .for_mutex = move.for_mutex,
      .cpu = move.cpu,
      .caller = from != nullptr ? tracer.introduce(substitute_site(thread_of(*from))) : 0,
  });
}

// Tells how far the tasks on the other CPUs have come.
void trace_last_slices() {
  threads.for_each([](Thread& thread) {
    if (scheduler.has_cpu(thread) && thread.hold == nullptr && &thread != &scheduler.current()) {
      trace_move({.from = &thread,
                  .stop = scheduler.now(),
                  .start = scheduler.now(),
                  .reason = trace::Reason::kPause,
                  .cpu = thread.cpu},
                 platform::real_now());
    }
  });
}

}  // namespace

void trace_task(const Thread& thread) {
  const core::Reservation& reservation = thread.policy.reservation;
  trace::Task record = thread.has_reservation()
                           ? trace::Task{thread.id, trace::kDeadlinePriority,
                                         reservation.period.value, reservation.deadline.value}
                           : trace::Task{thread.id, static_cast<uint32_t>(thread.policy.priority),
                                         thread.period.value, thread.relative_deadline.value,
                                         thread.policy.kind == core::Policy::Kind::kRoundRobin};
  record.by = scheduler.has_several_cpus() ? scheduler.current().id : 0;
  record.barred_cpus = ~thread.cpus;
  tracer.write(record, thread.name.view());
}

void trace_phase(const Thread& thread) {
  if (tracer.active()) {
    tracer.write(trace::Phase{.task = thread.id,
                              .ticks = thread.stats.ticks.value,
                              .virtual_ns = scheduler.now().value,
                              .site = tracer.introduce(thread.site)},
                 thread.phase.view());
  }
}

void trace_switch(const exec::Handoff& handoff) {
  exec::for_each_move([&](const core::Move& move) { trace_move(move, handoff.real_now()); });
}

void Tracing::on_fork() {
  tracer.detach();
  trace_file.close();
}

void Tracing::on_end(exec::End& end) {
  if (end.stage == exec::End::Stage::kRecord && end.has_cpu) {
    if (tracer.active() && scheduler.has_several_cpus()) {
      trace_last_slices();
    }
    tracer.write(describe_end(end));
    tracer.finish();
  }
}

}  // namespace drts::host
