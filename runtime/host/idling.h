// What happens while no task is ready.
#pragma once

namespace drts::host {

// Comes before each decision. The scheduler leaps to the next timer, and a wake-up by a background
// task or from outside would then come too late. So if there could be one, the time is spent here.
void spend_idle_time();

}  // namespace drts::host
