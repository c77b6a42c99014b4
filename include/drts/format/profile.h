// The layout of a profile: one schedule, timed in several runs.
//
// A profile is a FileHeader, little-endian, and then `size` bytes of numbers and texts. A number is
// unsigned LEB128. A text is its length and its bytes, and a list is its length and its elements.
// tools/drts/profile/profile.h says what each field means.
//
//   command    list of text
//   runs, schedule_hash, repeatable, virtual_clock, seed, quantum_ns, tolerance_ns
//   counters   list of {counter_version, poll_bound, counter, preempt, weights}
//   model      list of {task, phase, rate, b}
//   epoch      its seconds plus 1, or 0 for none. Version 1 lacks it.
//   tasks      list of {id, name, priority, period_ns, deadline_ns}
//   phases     list of text
//   sites      list of {file, line}
//   functions  list of text
//   frames     list of {caller, function, site}
//   calls      list of {function, site}
//   places     list of {file, function, at, line, size, is_sized, factor, each}
//   asides     list of {call, part, ns}
//   loops      list of {name, policy, priority, period, jitter, min_gap, sleep, deadline,
//                       list of {phase, ticks}}
//   intervals  list of {marks, task, phase, site, frame, ticks, start_ns less the one before,
//                       a time for each run, a latency for each run if it begins a slice,
//                       call, list of {place, work, count, library_ns}, caller if it has one}
//   timings    {task, period_ns, deadline_ns} for each that the model has, up to the end
//
// Version 3 added the lists from `calls` to `loops`, and the last three fields of an interval.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

namespace drts::profile {

static_assert(std::endian::native == std::endian::little);

inline constexpr std::array<char, 8> kMagic{'D', 'R', 'T', 'S', 'P', 'R', 'F', '\0'};
inline constexpr uint32_t kVersion = 3;

inline constexpr uint64_t kMaxBytes = uint64_t{1} << 30;
inline constexpr uint32_t kMaxRuns = 99;
inline constexpr uint64_t kMaxIntervals = 10'000'000;
inline constexpr uint64_t kMaxTimes = 100'000'000;  // Intervals times runs.

// The most that the ticks, or the times of one run, may add up to. Sums of them cannot overflow.
inline constexpr int64_t kMaxTotal = int64_t{1} << 55;

struct FileHeader {
  std::array<char, 8> magic;
  uint32_t version;
  uint32_t checksum;  // Of the bytes that follow.
  uint64_t size;
};

// A plan tells the runtime where a first run ended its intervals: this, and then each
// trace::Interval::planned.
inline constexpr std::array<char, 8> kPlanMagic{'D', 'R', 'T', 'S', 'P', 'L', 'N', '1'};

// What is special about an interval. A reader ignores the bits that it does not know.
enum Mark : uint16_t {
  kBeginsSlice = 1 << 0,  // Its task has just gained the CPU.
  kAfterIdle = 1 << 1,    // And before that, the CPU was idle in virtual time.
  // Its time is not that of counted code: the task blocked in the kernel, started a thread, or made
  // a call that drts does not model.
  kUncounted = 1 << 2,
  kPageFault = 1 << 3,    // It touched a page for the first time.
  kOutsideLoop = 1 << 4,  // Its task has a loop of jobs, and it comes before or after that.
  kInput = 1 << 5,        // It made a call that a replay leaves out.
  kAside = 1 << 6,        // It has a share of the time of a call that runs aside.
  kFirstJob = 1 << 7,     // It is outside the loop, and part of its task's first job.
  kAfterWait = 1 << 8,  // It begins a slice, and its task gave up the CPU of its own accord before.
  kHasCaller = 1 << 9,  // It ends in a header of the C++ library, and the user's line is known.
};

}  // namespace drts::profile
