#include "exec/runtime.h"

// A thread starts with no budget, so one that drts did not start shows itself at its first poll.
__thread int64_t __drts_budget = 0;
__thread const drts::abi::Site* __drts_call_site = nullptr;
