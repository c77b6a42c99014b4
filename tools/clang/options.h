// The wrapper's own options.
#pragma once

#include <array>
#include <span>
#include <string_view>

#include "drts/abi/abi.h"

namespace drts::wrapper {

inline constexpr std::string_view kPurpose =
    "Run clang with drts's plugin loaded, and link drts's runtime into programs.";
inline constexpr std::string_view kExample = "drts-clang -O2 -g --drts-preempt=access app.c -o app";

struct Option {
  std::string_view name;
  std::span<const std::string_view> choices;
  std::string_view help;
  std::string_view value = "FILE";  // What it takes, if it has no choices.
  bool is_for_firmware = false;
};

inline constexpr std::array<std::string_view, 2> kOnOff{"on", "off"};
inline constexpr std::array<std::string_view, 2> kLlvmVersions{"19", "22"};
inline constexpr std::array<std::string_view, 2> kLibms{"portable", "system"};
inline constexpr std::array<std::string_view, 2> kStatuses{"quiet", "print"};
inline constexpr std::array<std::string_view, 4> kQuestions{"compile-flags", "link-flags",
                                                            "compiler", "version"};

inline constexpr std::array<Option, 20> kOptions{{
    {"--drts-count", abi::kCounterNames,
     "Count before optimization, for one schedule in every build; or after it, for speed"},
    {"--drts-preempt", abi::kPreemptNames,
     "Preempt on loops and calls; or before every shared access too"},
    {"--drts-fast-paths", kOnOff, "Take the shortcuts that leave the schedule as it is"},
    {"--drts-weights", {}, "Read the weights of instructions and library calls from this file"},
    {"--drts-prices",
     {},
     "Charge each function, loop and library call as this file of drts tune says"},
    {"--drts-phases", {}, "Mark a change of phase at each place in this file"},
    {"--drts-ignorelist", {}, "Leave the functions and sources in this list uncounted; may repeat"},
    {"--drts-llvm", kLlvmVersions, "Use this version of clang"},
    {"--drts-libm", kLibms,
     "Link math functions that give the same bits on every CPU; or leave them to libm"},
    {"--drts-print", kQuestions, "Only print this, for a build that runs clang itself"},
    {"--drts-model", {}, "Firmware: build this model in", "FILE", true},
    {"--drts-cpu-hz", {}, "Firmware: the core's clock; 25000000 by default", "HZ", true},
    {"--drts-latency",
     {},
     "Firmware: the longest that a device's interrupt waits; 4096 by default",
     "TICKS",
     true},
    {"--drts-urgent",
     {},
     "Firmware: interrupts that never wait, and stay outside the schedule",
     "IRQ,...",
     true},
    {"--drts-timer",
     {},
     "Firmware: periodic interrupts that come in virtual time",
     "IRQ:CYCLES,...",
     true},
    {"--drts-dma",
     {},
     "Firmware: buffers that a device has filled when that interrupt comes",
     "SYMBOL:BYTES:IRQ,...",
     true},
    {"--drts-log", {}, "Firmware: the size of the log in RAM; 2048 by default", "BYTES", true},
    {"--drts-irqs", {}, "Firmware: how many IRQs to make room for; 112 by default", "N", true},
    {"--drts-systick-divider",
     {},
     "Firmware: the core's cycles for each of SysTick's reference clock; 8 by default",
     "N",
     true},
    {"--drts-status", kStatuses,
     "Firmware: print the hash and the overruns at an exit through semihosting", "", true},
}};

// The one that takes no value.
inline constexpr std::string_view kHelpOption = "--drts-help";

}  // namespace drts::wrapper
