// Replaces one x86-64 instruction with a call of the runtime's model.
//
// The instruction is shorter than a jump, so some of its neighbours move with it into a *stub*. A
// trap in its place would be simpler, but kills a thread that blocks all signals, as many do.
#pragma once

#include "platform/x86_decoder.h"

namespace drts::posix {

// Calls visit(address, instruction) for each. Returns false at the first bytes that are none.
template <typename Visit>
bool for_each_instruction(std::span<const uint8_t> code, Visit visit) {
  while (!code.empty()) {
    const std::optional<platform::x86::Instruction> instruction = platform::x86::decode(code);
    if (!instruction) {
      return false;
    }
    visit(code.data(), *instruction);
    code = code.subspan(instruction->size);
  }
  return true;
}

// The function must be all instructions, of which one begins at `at`. Returns whether it could.
bool patch(std::span<const uint8_t> function, const uint8_t* at);

// Comes after the code has been read from its files again.
void restore_patches();

}  // namespace drts::posix
