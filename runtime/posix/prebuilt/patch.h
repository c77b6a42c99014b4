// Replaces one x86-64 instruction with a call of the runtime's model.
//
// The instruction is shorter than a jump, so some of its neighbours move with it into a *stub*. A
// trap in its place would be simpler, but kills a thread that blocks all signals, as many do.
#pragma once

#include "platform/x86_decoder.h"

namespace drts::posix {

// Calls visit(address, instruction) for each, unless some of the code is none.
template <typename Visit>
void for_each_instruction(std::span<const uint8_t> function, Visit visit) {
  for (const bool visits : {false, true}) {
    for (std::span<const uint8_t> rest = function; !rest.empty();) {
      const std::optional<platform::x86::Instruction> instruction = platform::x86::decode(rest);
      if (!instruction) {
        return;
      }
      if (visits) {
        visit(rest.data(), *instruction);
      }
      rest = rest.subspan(instruction->size);
    }
  }
}

// Returns whether it could.
bool patch(std::span<const uint8_t> function, const uint8_t* at);

// Comes after the code has been read from its files again.
void restore_patches();

}  // namespace drts::posix
