// libFuzzer as it is usually run, with the harness's threads under the scheduler.
#pragma once

#include <span>

namespace drts::worst_case {

// Whether there is no argument after the program's name, or one is a flag of libFuzzer's.
bool asks_for_libfuzzer(std::span<char* const> arguments);

// Returns the exit status.
int run_libfuzzer(std::span<char* const> arguments);

}  // namespace drts::worst_case
