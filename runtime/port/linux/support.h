// Tells whether tasks can be switched in user space.
#pragma once

namespace drts::port {

// Whether this target, CPU and process allow a task to run on another's kernel thread.
bool supports_user_switches();

// Whether a debugger has attached since that was asked. It asks Linux only if the last call was
// long ago, as it is after a debugger's stop.
bool debugger_has_come();

// From now on neither of those asks Linux about a debugger, which is slow.
void expect_no_debugger();

}  // namespace drts::port
