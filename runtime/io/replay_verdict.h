// Judges whether a replay has ended as the recorded run did.
#pragma once

#include "exec/feature.h"

namespace drts::host {

struct Replaying : exec::Feature {
  // Ends the child: it is outside, and the recording stands in for it.
  static void on_fork();
  static void on_end(exec::End& end);
};

}  // namespace drts::host
