// A set of virtual CPUs.
#pragma once

#include <bit>
#include <cstdint>

#include "drts/format/units.h"

namespace drts {

// Bit n stands for CPU n.
using CpuSet = uint64_t;

inline constexpr uint32_t kMaxCpus = 64;
inline constexpr CpuSet kAnyCpu = UINT64_MAX;

// How far one CPU may get ahead of the others. It is about the time that Linux takes to wake a task
// on another CPU.
inline constexpr VirtualTime kCpuStep{10 * kNsPerUs};

constexpr CpuSet only_cpu(uint32_t cpu) {
  return CpuSet{1} << cpu;
}

// `count` is at least 1.
constexpr CpuSet first_cpus(uint32_t count) {
  return kAnyCpu >> (kMaxCpus - count);
}

constexpr uint32_t lowest_cpu(CpuSet cpus) {
  return static_cast<uint32_t>(std::countr_zero(cpus));
}

// For a loop over the numbers in a set, lowest first.
struct EachCpu {
  CpuSet left;

  constexpr EachCpu begin() const { return *this; }
  static constexpr EachCpu end() { return {0}; }
  constexpr uint32_t operator*() const { return lowest_cpu(left); }
  constexpr void operator++() { left &= left - 1; }
  friend constexpr bool operator==(EachCpu, EachCpu) = default;
};

}  // namespace drts
