// The process that packs a run's records and writes them, so that no task ever touches the file.
// It outlives a run that crashes or is killed, and ends once it has stored all.
#pragma once

#include <sys/types.h>

#include "output/block_file.h"

namespace drts::output {

struct ScribeFiles {
  int file;
  int spool;
  // A byte from the run asks it to hurry, and the end of the stream says that the run is over. The
  // run sees the stream end when the scribe is gone.
  int socket;
};

// Returns the id of a child to reap once the scribe is gone, or -1 with errno set. `argv` is the
// program's.
pid_t start_scribe(const ScribeFiles& files, const FilePlan& plan, char** argv);

}  // namespace drts::output
