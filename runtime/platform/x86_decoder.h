// Tells the length of an x86-64 instruction, and what little else a patch needs to know of it.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

namespace drts::platform::x86 {

struct Instruction {
  enum class Kind : uint8_t {
    kPlain,  // It does the same at any address, and goes on to the next.
    kFixed,  // It does not, in some way that is not listed here.
    kJump,
    kBranch,
    kCall,
    kReturn,
    kReadCounter,        // rdtsc
    kReadCounterAndCpu,  // rdtscp
    kReadRandom,         // rdrand and rdseed
    kSystemCall,
  };

  bool escapes() const { return kind >= Kind::kReadCounter; }
  bool has_target() const { return kind >= Kind::kJump && kind <= Kind::kCall; }

  Kind kind = Kind::kPlain;
  uint8_t size = 0;
  uint8_t detail = 0;  // A branch's condition, or the register that takes a random number.
  uint8_t operand_bytes = 4;
  int32_t distance = 0;  // From its end to its target.
};

// Nothing if the code does not begin with a whole instruction.
std::optional<Instruction> decode(std::span<const uint8_t> code);

}  // namespace drts::platform::x86
