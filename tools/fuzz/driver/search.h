#pragma once

#include "drts/abi/search.h"

namespace drts::search {

// Each of these does what the board requests, and ends the process.
[[noreturn]] void run_search(Board& board, char* program);
[[noreturn]] void measure(Board& board);

}  // namespace drts::search
