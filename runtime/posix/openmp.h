// What LLVM's OpenMP runtime needs to repeat.
#pragma once

namespace drts::posix {

// libomp begins by making a shared memory object, which is named after the process and only tells
// it whether a second copy of it is loaded. If `memory` names that object, this makes libomp's idle
// threads sleep at once. By default they spin for 200 ms of real time.
void prepare_if_openmp(const char* memory);

}  // namespace drts::posix
