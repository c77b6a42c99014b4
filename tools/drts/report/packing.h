// The bulk of a page's data. page/data.js reads it.
#pragma once

#include "report/progress.h"

namespace drts::tool {

// Unsigned LEB128 numbers, in base 64. A list is its length and its elements.
//
//   slices     list of {task, reason (kExit + 1 for a mutex), idle time before it, length, ticks,
//                       site, how late it began in real time}
//   incidents  list of {time since the one before, task, problem, late}, in order of time
//   for each task:
//     jobs     list of {release since the one before, response, 1 + relative deadline or 0}
//     markers  list of {time since the one before, phase}
//   for each curve:
//     points   list of {phase, ticks, real_ns, latency_ns, model_ns}
std::string pack(const Timeline& timeline, const TaskProgress& progress);

}  // namespace drts::tool
