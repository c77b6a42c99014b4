// The `isolate` option.
#pragma once

namespace drts::posix {

// Starts the sandbox if the run is a replay or isolated. `temporary` is TMPDIR, or null.
void start_sandbox(const char* temporary);

// Comes before another process or program starts, which would see neither the run's files nor its
// ids. Ends an isolated run, with a status by which a tool knows to make it again.
void leave_isolation();

}  // namespace drts::posix
