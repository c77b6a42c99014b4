// Starts the runs of `drts explore` by fork, which saves each the cost of exec and of the loader.
#pragma once

#include <sys/types.h>

#include "drts/abi/explore.h"

namespace drts::host {

struct ServedRun {
  abi::explore::Exchange* exchange = nullptr;        // Null: this is no run of `drts explore`.
  abi::explore::Observation* observation = nullptr;  // Null unless the run is to observe.
};

// Under `drts explore`, returns once in each child, and never in the server.
ServedRun serve_runs(char** environment);

// For the run that has become the snapshot.
void announce_snapshot();
// Comes next, there or in a fork of it. `start_run` gives the id of a child, or -1. It returns if
// `clean_up`, which follows each run, gives false.
void serve_from_snapshot(pid_t (*start_run)(), bool (*clean_up)());
// Comes in each such child, once it is fit to run.
ServedRun enter_run_from_snapshot();

// Whether the mapping that begins there is the tool's, and not the program's.
bool is_shared_with_search(uintptr_t mapping);

// Zeroed pages that move none of the program's own mappings.
void* map_private_memory(size_t bytes);

}  // namespace drts::host
