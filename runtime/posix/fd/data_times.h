// Estimates, for a recording, the virtual time at which each input arrived. Changed code then gets
// the input in the same job, although it asks a little sooner or later. These functions do nothing
// in a run that is not being recorded.
#pragma once

#include "posix/fd/descriptors.h"

namespace drts::posix {

// A call has found no data, or has found that there is some. `before` is a time at which the caller
// knows that there was none.
void note_empty(const Call& call, int fd);
void note_ready(const Call& call, int fd, VirtualTime before = {});

// The call of `input` has taken data.
void note_taken(const Call& call, int fd, const host::Input& input);

// Comes after those, when a call has its answer.
void forget_arrival(const Call& call);

}  // namespace drts::posix
