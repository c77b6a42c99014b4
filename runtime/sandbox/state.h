#pragma once

namespace drts::sandbox {

// Once set, it stays: libc still flushes its streams after the run has been finished.
inline constinit bool is_on = false;

}  // namespace drts::sandbox
