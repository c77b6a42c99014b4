// The bulk of a page's data. page/data.js reads it.
#pragma once

#include "report/progress.h"

namespace drts::tool {

// The page knows a CPU by its place among these.
CpuSet cpus_shown(const Timeline& timeline);

// Unsigned LEB128 numbers, in base 64. A list is its length and its elements, in order of time.
//
//   slices     list of {task, CPU, reason, idle time of its CPU before it, length, ticks, site,
//                       how late it began in real time, time since its timer, is in the story}
//              The reason is kPause at the end of the trace, and kPause + 1 for a mutex.
//   waits      list of {time since the one before, task, lock, site, 1 + holder or 0}
//   incidents  list of {time since the one before, task, problem, late, time since its job's
//                       release, task that ran, call, is in the story}
//   for each task:
//     jobs     list of {release since the one before, response, 1 + relative deadline or 0}
//     markers  list of {time since the one before, phase}
//   for each curve:
//     points   list of {phase, ticks, real_ns, model_ns}
std::string pack(const Timeline& timeline, const TaskProgress& progress);

}  // namespace drts::tool
