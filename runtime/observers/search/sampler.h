// Chooses at random, as a run goes, which ordinary task takes the next *step*: a call, or an access
// to shared memory. Each switch that it wants is a departure, so the list of them repeats the run.
//
// Each task draws a random number, its *lot*, and the highest goes first. The methods differ in
// when lots are drawn anew.
//
// To look at every poll is slow. So the tool lists the *lulls*: stretches after a source line in
// which earlier runs saw the task take no step. The task runs through those at full speed.
#pragma once

#include "drts/abi/explore.h"
#include "exec/feature.h"
#include "host/thread.h"

namespace drts::host::sampler {

// It turns itself off after Sampling::kMostSteps.
extern constinit bool is_on;

void start(const abi::explore::Sampling& sampling);

// After each step, polls are looked at for so long before a lull can begin. The last round of a
// loop is often followed by another step at once.
inline constexpr int64_t kTicksBeforeLull = 512;

// The ticks until the task's next lull begins, if one is ahead.
int64_t ticks_to_lull(const Thread& thread);
// For so many ticks the task is not expected to take a step, and its polls need not be looked at.
int64_t quiet_ticks(const Thread& thread);

// The task is about to take a step. Returns false if that is no place for a switch.
bool come_to_step(const Thread& thread, const exec::Entry& entry);

// The task that is to go first. If there is none, this one takes its step.
const Thread* rival_of(const Thread& thread);

}  // namespace drts::host::sampler
