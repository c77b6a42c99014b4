// Works out for a recording since when each input was there, so that changed code gets it in the
// same job although it asks a little sooner or later. Each does nothing in any other run.
#pragma once

#include "posix/fd/descriptors.h"

namespace drts::posix {

// A call has found no data, or has found that there is some. The last look may have been `before`.
void note_empty(const Call& call, int fd);
void note_ready(const Call& call, int fd, VirtualTime before = {});

// The call of `input` has taken data.
void note_taken(const Call& call, int fd, const host::Input& input);

// Comes after those, when a call has its answer.
void forget_arrival(const Call& call);

}  // namespace drts::posix
