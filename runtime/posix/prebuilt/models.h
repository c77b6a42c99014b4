// What the stub of a replaced instruction calls.
#pragma once

#include <cstdint>

#include "platform/x86_decoder.h"

namespace drts::posix {

// The stub steps over this much stack, and pushes the address to unwind to and the packed
// instruction.
inline constexpr int32_t kRedZone = 128;

inline int32_t pack_for_model(const platform::x86::Instruction& instruction) {
  return static_cast<int32_t>(instruction.kind) | instruction.detail << 8 |
         instruction.operand_bytes << 16;
}

// It changes just the registers that the instruction would. After a system call, %rcx is 0 unless
// the stub must make that itself.
void (*entry_of_models())();

}  // namespace drts::posix
