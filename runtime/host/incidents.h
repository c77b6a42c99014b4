// Counts, traces and reports what goes wrong with timing. None of it changes the schedule.
#pragma once

#include "host/state.h"

namespace drts::host {

// Ends the running task's job, which should have ended by `deadline`.
void end_job(Thread& thread, VirtualTime deadline);
// As Scheduler::split_job.
void split_job(Thread& thread, VirtualTime deadline, VirtualTime release);

// Judges and traces the job that the running task has ended by a wait, if there is one.
void trace_ended_job(Thread& thread);

// At the end of the run, counts the jobs that are overdue and never got to finish.
void abandon_jobs();

// Takes how far real time was past virtual time at the end of one slice and the start of the next.
void check_overrun(const Thread& from, const Thread& to, RealTime at_stop, RealTime at_start);

void note_blocking(const Thread& thread, VirtualTime delay);
void note_starvation(const Thread& thread);

// Warns of the incidents that are only worth a total.
void report_totals();

}  // namespace drts::host
