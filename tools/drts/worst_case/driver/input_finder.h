#pragma once

#include "drts/abi/worst_case.h"

namespace drts::worst_case {

// Each of these does what the board requests, and ends the process.
[[noreturn]] void run_input_finder(Board& board, char* program);
[[noreturn]] void measure(Board& board);

}  // namespace drts::worst_case
