// Where Linux refuses to turn address randomization off, the runtime does the work of an exec
// itself.
#pragma once

namespace drts::platform {

// Maps the executable, the loader and a copy of the stack at fixed addresses, and starts the loader
// again. Nothing of the program has run yet. It returns only if it cannot, as off x86-64.
void restart_at_fixed_addresses(const char* path, char** argv);

// Whether that has been done, or nothing was random anyway.
bool has_fixed_stack();

}  // namespace drts::platform
