// The operands of the comparisons in the latest covered run, one pair for each place in the code.
// libFuzzer has such a table too, but it leaves out 16-bit values, mixes all inputs, and is filled
// by one busy loop.
#pragma once

#include "harness.h"
#include "random.h"

namespace drts::worst_case {

inline constexpr size_t kLongestOperand = 32;

void forget_operands();
void note_operands(const void* caller, View a, View b);

// Picks a comparison that found its operands unequal. If the input has one of them, puts the other
// in its place. Returns whether it did.
bool satisfy_a_comparison(Bytes& input, Random& random);

}  // namespace drts::worst_case
