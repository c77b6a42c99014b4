// Starts the runs of `drts explore` by fork, which saves each the cost of exec and of the loader.
#pragma once

#include "drts/abi/explore.h"

namespace drts::host {

struct ServedRun {
  abi::explore::Exchange* exchange = nullptr;        // Null: this is no run of `drts explore`.
  abi::explore::Observation* observation = nullptr;  // Null unless the run is to observe.
};

// Under `drts explore`, returns once in each child, and never in the server.
ServedRun serve_runs(char** environment);

// Zeroed pages that move none of the program's own mappings.
void* map_private_memory(size_t bytes);

}  // namespace drts::host
