// The signals that have been sent and not yet taken. The kernel sees one only when its task is
// about to run the handler, so where that happens is part of the schedule.
//
// Each function needs a Call, or an alarm that is ringing.
#pragma once

#include "exec/feature.h"
#include "signals/state.h"

namespace drts::host::signals {

// A timer, which has one signal in the queue at most, and counts overruns until that is taken.
struct Source {
  void (*on_taken)(Source& source, siginfo_t& info);
};

// As if the process itself had sent it.
siginfo_t make_info(int signal, int code, sigval value = {});

enum class Sent : uint8_t { kQueued, kDropped, kNoRoom };

// To one task, or to the process if `target` is null. An ordinary signal that is pending already,
// and an ignored one, are dropped.
Sent send(const siginfo_t& info, Thread* target, Source* source = nullptr);

// The same for one that Linux has accepted from another process, so that no limit applies.
void send_accepted(const siginfo_t& info, Thread* target);

// How often any of these has entered the queue. It wraps.
uint32_t count_queued(SignalSet signals);

// Those that the task could take, whether or not it blocks them.
SignalSet pending(const Thread& thread);

// Takes the first of `wanted`: the task's own before the process's, and the lowest number first.
std::optional<siginfo_t> take(const Thread& thread, SignalSet wanted);

// Takes one that the task must act on now.
std::optional<siginfo_t> take_due(const Thread& thread);

// Comes after a task has changed its mask, or has left the schedule: finds a task for each signal.
void redirect();
void forget_task(const Thread& thread);

// The program has begun to ignore the signal.
void discard(int signal);

// Unties the source from its pending signal, which goes too unless `keep`.
void withdraw(const Source& source, bool keep);

struct Feature : exec::Feature {
  static void on_fork();
};

}  // namespace drts::host::signals
