// Tells the files that the program writes from those that something else changes while it runs.
// Only the running task may use these.
#pragma once

#include "drts/format/units.h"
#include "sandbox/kernel.h"

namespace drts::posix {

struct OwnFile {
  void note_write();

  VirtualTime changed;
  uint32_t openings = 0;
  bool is_written = false;
  bool has_given_times = false;  // The program has set them since its last write.
};

void note_start_for_files();

// What a child has written counts as the program's.
void note_end_of_child();

bool has_own_files();

// Null if it is none.
OwnFile* find_own_file(dev_t device, uint64_t inode);
OwnFile& make_own_file(const sandbox::Status& file);

// Whether this real time, in ns since 1970, lies within the run so far.
bool is_within_run(int64_t ns);

// Whether another process has changed the file during the run.
bool has_changed_elsewhere(const sandbox::Status& file);

}  // namespace drts::posix
