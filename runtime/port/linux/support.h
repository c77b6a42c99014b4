#pragma once

namespace drts::port {

// Whether this target, CPU and process allow a task to run on another's kernel thread.
bool supports_user_switches();

}  // namespace drts::port
