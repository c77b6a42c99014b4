// The files that a run writes: its trace, recording and summary.
#pragma once

namespace drts::host {

// Opens those that the options name, and writes the records that begin them; or refuses to run.
void open_outputs(char** argv);

}  // namespace drts::host
