// The instrumented objects in the program.
#pragma once

namespace drts::host {

// Warns if no object has registered by now, when every constructor has run.
void check_instrumented();

}  // namespace drts::host
