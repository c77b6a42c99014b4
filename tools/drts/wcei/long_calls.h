// The library calls in a profile that take long. No task can preempt one, so each is blocking for
// the tasks above its caller, whether or not the model charges for it.
#pragma once

#include "drts/format/task_set.h"
#include "profile/profile.h"

namespace drts::tool {

// " in compress2 at link.c:41" if the interval's call is known; or else " near link.c:44", or
// nothing.
std::string place_of_interval(const Profile& profile, size_t interval);

// The name of a made-up phase, which holds the time of a job's calls that the model does not
// charge.
inline constexpr std::string_view kUnchargedCalls = "(long calls)";

struct Blocker {
  std::string task;
  std::string function;  // Empty if it is not known.
  std::string place;     // As above.
  int64_t ns = 0;
  std::vector<size_t> victims;  // In the task set.

  // One sentence.
  std::string describe(const TaskSet& set) const;
};

// Adds the calls to the blocking of the tasks that they hold up, and to the jobs of the callers
// that are not charged for them. Returns those that hold up a task, longest first.
//
// A job can meet one such call as well as its other blocking. `known`, if given, is how much of
// each task's blocking is for a call already.
std::vector<Blocker> add_long_calls(const Profile& profile, TaskSet& set,
                                    std::span<const VirtualTime> known = {});

}  // namespace drts::tool
