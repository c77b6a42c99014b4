// Finds the call that a failure goes back to, where no access to a variable shows it.
#pragma once

#include "explore/scenes.h"

namespace drts::tool::explore {

struct Cause {
  std::string headline;
  std::vector<Step> steps;  // In order.
};

// Whether a task of this observed run takes a signal. Only then does find_cause need `usual`.
bool takes_signals(const Run& run);

// A lock that was destroyed before its use, a library that was unloaded, or a signal that goes to
// another task than it does in `usual`, the default run. Both are observed, and `usual` may be
// null.
std::optional<Cause> find_cause(const Run& run, const Scenes& scenes, const Run* usual);

// "SIGUSR1" or "descriptor 4", if the event is of such a thing; otherwise empty.
std::string name_of_object(const wire::Event& event);

}  // namespace drts::tool::explore
