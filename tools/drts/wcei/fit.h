// Fits a WCEI function to each task and phase of some profiles.
//
// A thread's intervals in one phase, end to end, make a curve k(t). With margin m, and L the 99th
// percentile of the slices' median latency:
// - The WCEI rate is the least (k(t + T_unit) - k(t)) / T_unit. A shorter curve is one window.
// - a = WCEI rate / (1 + m).
// - b = max(WCEI rate * dt - dk) + WCEI rate * L, over every part of a curve between two waits.
//
// Start-up, page faults that stop early, blocking calls, and what follows a task's loop are left
// out. b pays for stalls only if that at least halves the virtual time, and if b and G then take no
// more than a quarter of a higher task's period. Threads with one name share a function. So do the
// least used ones past the model's limit, and those whose name the file cannot hold.
#pragma once

#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "profile/profile.h"
#include "wcei/curve.h"

namespace drts::tool {

struct FitOptions {
  int64_t unit_ns = kNsPerMs;  // T_unit
  double margin = 0.05;        // The model stays valid if everything takes this much longer.
};

// What the profiles show of a task, or of one of its phases. Times are medians over the runs.
struct FittedFunction {
  std::string task;   // Empty: the program's function.
  std::string phase;  // Empty: outside any phase.
  Wcei wcei;

  // Over windows of T_unit, in ticks per ns, and with no margin.
  double wcei_rate = 0;
  double best_rate = 0;
  double single_run_rate = 0;  // The WCEI rate that a typical run gives by itself, with its noise.
  Profile::Site slowest_site;

  // If not 0, the rates above leave out its stalls, which take this long in the worst slice.
  int64_t stall_ns = 0;
  std::string stall;  // As place_of_interval gives it.
  // b would not fit between a higher task's releases if it paid for them, so nothing does.
  bool omits_stalls = false;
  double higher_period_ns = INFINITY;  // The shortest that preempts it.

  Stretch total;
  int64_t slices = 0;  // That begin in it.
  int64_t visits = 0;  // How often its task came to it from another phase.

  // False if it never executes G ticks in a slice. Its time is then that of switches and calls,
  // which b covers, and it has no rate to speak of.
  bool has_rate = false;

  bool stalls_past_period() const {
    return omits_stalls && static_cast<double>(stall_ns) >= higher_period_ns;
  }
  double worst_loss() const { return best_rate > 0 ? 1 - wcei_rate / best_rate : 0; }

  // How long the model takes over `total` and `slices`.
  double virtual_ns() const;
};

struct Fit {
  // The function for tasks that the model does not name. It is a lower bound over all the tasks
  // that have a rate.
  FittedFunction program;
  // The rest of the model, in order of task and phase.
  std::vector<FittedFunction> functions;
  // For each task with phases, what one function for all of it would be. Not part of the model.
  std::vector<FittedFunction> without_phases;

  int64_t quantum_ns = 0;
  int64_t tolerance_ns = 0;
  Timings timings;  // Of the models that the profiles were taken under.
  CountId count_id;
  int64_t poll_bound = 0;
  int64_t left_out_ns = 0;  // See IntervalKind::kLeftOut.
  std::vector<std::string> warnings;
};

// The lower bound over the profiles, of which there is at least one. Takes time linear in their
// length. Throws Error, naming the files, if they do not go together.
Fit fit_profiles(std::span<const Profile> profiles, const FitOptions& options = {});

}  // namespace drts::tool
