#include "observers/trace.h"

#include "host/ending.h"

namespace drts::host {

void trace_task(const Thread& thread) {
  const core::Reservation& reservation = thread.policy.reservation;
  tracer.write(thread.has_reservation()
                   ? trace::Task{thread.id, trace::kDeadlinePriority, reservation.period.value,
                                 reservation.deadline.value}
                   : trace::Task{thread.id, static_cast<uint32_t>(thread.policy.priority),
                                 thread.period.value, thread.relative_deadline.value,
                                 thread.policy.kind == core::Policy::Kind::kRoundRobin},
               thread.name.view());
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

void trace_switch(const exec::Task& next, const exec::Handoff& handoff) {
  const RealTime real_start = handoff.real_now();
  const exec::Task& from = *handoff.from;
  tracer.write(trace::Switch{
      .task = from.id,
      .next = next.id,
      .ticks = from.stats.ticks.value,
      .site = tracer.introduce(from.site),
      .stop_ns = handoff.change().stop.value,
      .start_ns = handoff.change().start.value,
      .release_ns = handoff.decision.release.value_or(VirtualTime{-1}).value,
      .real_start_ns = real_start.value,
      .reason = handoff.change().reason,
      .for_mutex = handoff.for_mutex,
  });
}

void Tracing::on_fork() {
  tracer.detach();
  trace_file.close();
}

void Tracing::on_end(exec::End& end) {
  if (end.stage == exec::End::Stage::kRecord && end.has_cpu) {
    tracer.write(describe_end(end));
    tracer.finish();
  }
}

}  // namespace drts::host
