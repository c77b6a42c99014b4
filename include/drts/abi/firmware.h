// What the pass, the wrapper, the firmware runtime and the tools agree on.
//
//   int32_t __drts_budget;    Ticks left. It is in memory at every call and return that another
//                             file can see, and wherever an exception can be taken.
//   __drts_spent_rN           A poll whose budget, in rN, is negative. It changes only rN and lr.
//   __drts_spent_access       The same for r2, with an address in r0 and a size in r1.
//   __drts_check              Subtracts r12 from the budget in memory, and polls.
//   __drts_loadN, __drts_storeN   A volatile access of N bytes that may be to a device.
//   __drts_resumed            Follows each statement that may let an exception in.
//
// No site is loaded. The tools find a poll's site from its return address, in kNotesSection.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "drts/format/units.h"

namespace drts::abi::firmware {

// Changes with any layout in this file but the log's.
inline constexpr uint32_t kVersion = 1;

inline constexpr int32_t kCounterOff = 1 << 30;

// Overrides --drts-model, for the builds of `drts tune`.
inline constexpr const char* kModelVariable = "DRTS_MODEL";

// Linkers treat it as debug information: it takes no flash, and keeps no dead code alive. Each note
// is a 32-bit address, a 32-bit word, a Note and two strings that end in NUL.
inline constexpr const char* kNotesSection = ".debug_drts";
enum class Note : uint8_t {
  kPoll,    // The word is Site::line_and_access, and the strings are the file and the object.
  kResume,  // The same, for a call of __drts_resumed.
  kModule,  // G for an address, and the Counter and Preempt in bytes 0 and 1. The weights.
};

// The input section with all of the runtime's RAM. Start-up code must neither clear nor fill it.
inline constexpr const char* kRamSection = ".preserve.drts";
inline constexpr uint32_t kStateBytes = 400;

// The numbers of exceptions.
inline constexpr uint32_t kNmi = 2;
inline constexpr uint32_t kHardFault = 3;
inline constexpr uint32_t kUsageFault = 6;
inline constexpr uint32_t kSvc = 11;
inline constexpr uint32_t kPendSv = 14;
inline constexpr uint32_t kSysTick = 15;
inline constexpr uint32_t kFirstIrq = 16;
inline constexpr uint32_t kMaxVectors = 256;

constexpr bool is_fault(uint32_t exception) {
  return exception >= kHardFault && exception <= kUsageFault;
}

// The memory map gives devices these addresses, and the core's own registers the last of them.
inline constexpr uint32_t kFirstDevice = 0x4000'0000;
constexpr bool is_device(uint32_t address) {
  return address >= kFirstDevice && (address < 0x6000'0000 || address >= 0xa000'0000);
}
constexpr bool is_core_register(uint32_t address) {
  return address >> 20 == 0xe00;
}

inline constexpr int64_t kNever = INT64_MAX;

#ifdef __SIZEOF_INT128__
// Between the units of the files and those of the runtime.
constexpr int64_t cycles_in(int64_t ns, uint32_t cpu_hz) {
  return static_cast<int64_t>(__int128_t{ns} * cpu_hz / kNsPerSecond);
}
constexpr int64_t ns_in(int64_t cycles, uint32_t cpu_hz) {
  return static_cast<int64_t>(__int128_t{cycles} * kNsPerSecond / cpu_hz);
}
constexpr uint32_t rate_per_cycle(int64_t rate_per_ns, uint32_t cpu_hz) {
  return static_cast<uint32_t>(std::clamp<int64_t>(ns_in(rate_per_ns, cpu_hz), 1, Wcei::kMaxRate));
}
#endif

// All that decides where interrupts are raised. Virtual time is in cycles of the core's clock.
struct Model {
  uint32_t rate;  // As Wcei::rate, for each cycle.
  uint32_t b;
  uint32_t poll_bound;
  uint32_t look_ticks;  // Between two looks for device interrupts.
};

// A device's interrupt that comes in virtual time, as SysTick does.
struct PeriodicTimer {
  uint32_t exception;  // 0 if the entry is unused.
  uint32_t cycles;
};

// `__drts_settings`, in flash. The wrapper gives it its values, and the tools change them in the
// copy of the image that they run.
struct Settings {
  enum Flag : uint32_t {
    kTraces = 1,  // Every change of context is an Event.
    kHasHost = 2,
    kVirtualClock = 4,
    kRecords = 8,
    kReplays = 16,
    kIsServed = 32,  // The host supplies the devices' interrupts and registers.
    kTellsInputs = 64,
    kTellsPolls = 128,
    kPrintsStatus = 256,
  };

  uint32_t flags;
  uint32_t version;
  int64_t until;
  Model model;
  uint32_t cpu_hz;
  uint32_t tolerance;
  uint32_t systick_divider;  // Cycles for each count, if SysTick is on its reference clock.
  uint32_t vectors;
  std::array<uint32_t, kMaxVectors / 32> urgent;  // A bit for each IRQ.
  std::array<PeriodicTimer, 4> timers;

  bool has(uint32_t any_of) const { return (flags & any_of) != 0; }
};

#ifdef __SIZEOF_INT128__
constexpr void use_model(Wcei wcei, RealTime tolerance, Settings& settings) {
  settings.model.rate = rate_per_cycle(wcei.rate, settings.cpu_hz);
  settings.model.b = static_cast<uint32_t>(wcei.b.value);
  settings.tolerance = static_cast<uint32_t>(
      std::min<int64_t>(cycles_in(tolerance.value, settings.cpu_hz), UINT32_MAX));
}
#endif

// The log of one run is kLogMagic, its Model, and entries. An entry's first byte has an Entry in
// bits 0 and 1, and five bits of its value. Bit 7 says that a byte with seven more follows.
inline constexpr std::array<char, 8> kLogMagic{'D', 'R', 'T', 'S', 'L', 'O', 'G', '1'};
enum class Entry : uint8_t {
  kSame,  // So many reads gave what was predicted.
  kRead,  // One gave that with these bits flipped.
  kLook,  // So many more looks have been taken.
  kMark,  // In the low byte, an exception that the last look found, or one of these:
};
inline constexpr uint32_t kWakeMark = 0;   // A kRead follows, with the cycles slept.
inline constexpr uint32_t kBytesMark = 1;  // Above the low byte, how many raw bytes follow.
inline constexpr uint32_t kFullMark = 3;

struct EntryBytes {
  constexpr EntryBytes(Entry kind, uint32_t value) {
    uint32_t byte = static_cast<uint32_t>(kind) | (value & 31) << 2;
    for (value >>= 5; value != 0; value >>= 7) {
      bytes[size++] = static_cast<uint8_t>(byte | 128);
      byte = value & 127;
    }
    bytes[size++] = static_cast<uint8_t>(byte);
  }

  static constexpr uint32_t kMost = 5;
  std::array<uint8_t, kMost> bytes;
  uint32_t size = 0;
};

// `drts_log`, which `capacity` bytes of a ring follow.
struct LogHeader {
  static constexpr std::array<char, 8> kMagic{'D', 'R', 'T', 'S', 'R', 'A', 'M', '1'};

  std::array<char, 8> magic;
  uint32_t capacity;
  uint32_t first;
  uint32_t size;
  // The values of two entries that belong after the ring's last.
  uint32_t same;
  uint32_t looks;
  uint32_t is_full;
};

// Under a tool, the runtime opens /proc/self/fd/N through semihosting for each of these.
inline constexpr int kEventsDescriptor = 200;
inline constexpr int kOrdersDescriptor = 201;
inline constexpr int kLogDescriptor = 202;

// Why the runtime has ended a run.
enum class Ending : uint8_t {
  kOrdered,
  kUntil,
  kSleepsForEver,
  kLogEnds,
  kLogIsFull,
  kDeparts,     // From the log.
  kFewVectors,  // Event::b is the IRQ, here and in the next.
  kNoSuchIrq,
};

struct Event {
  enum class Kind : uint16_t {
    kEnter,    // `pc` and `sp` are where it came in. a: the handler. b: see below.
    kResume,   // A context that was interrupted, or a new one, is running.
    kPoll,     // a, b: the address and size of the access that follows.
    kSleep,    // A kWake follows.
    kWake,     //
    kOverrun,  // a: by how many cycles.
    kArrival,  // a: the exception.
    kInput,    // a, b: a register, and what was read from it.
    kBytes,    // b bytes of a DMA buffer follow.
    kLog,      // b bytes of the log follow.
    kLook,     // For the times alone.
    kExit,     // The firmware may be about to end or reset.
    kEnd,      // a: an Ending.
    // The runtime waits for an Order after these.
    kBegin,      // a, b: the Model's rate and b.
    kStop,       // a: whether an exception is pending, and so masked.
    kAlarm,      //
    kRead,       // a: the register.
    kFill,       // The Order is followed by b bytes for a DMA buffer.
    kFault,      // `pc` is as in the kEnter before it. a: lr. b: see below.
    kAssertion,  //
    kStarved,    // SysTick has not been served in time for kStarvedPeriods.
  };
  static constexpr uint32_t kStarvedPeriods = 100;

  // In b of a kPoll: PRIMASK or BASEPRI is set.
  static constexpr uint32_t kMasked = 1U << 31;

  // The parts of b in a kEnter.
  static constexpr uint32_t kPriorityMask = 0xff;
  static constexpr uint32_t kInterruptedShift = 8;  // The exception that it has interrupted.
  // It came in a call of the runtime, and `pc` is where that call returns to. Also in a kFault.
  static constexpr uint32_t kInRuntime = 1U << 31;

  // In b of a kFault: the handler is an empty loop.
  static constexpr uint32_t kHandlerSpins = 1;

  Kind kind;
  uint16_t exception;  // The one that is running, or 0 in thread mode.
  uint32_t pc;
  uint32_t sp;
  uint32_t a;
  uint32_t b;
  uint32_t real_cycles;  // The low bits.
  int64_t ticks;
  int64_t cycles;
  uint64_t hash;
};

struct Order {
  int64_t stop_tick = kNever;  // Send a kStop at the first poll from here on.
  int64_t alarm = kNever;      // Send a kAlarm at this time.
  int64_t stall_until = 0;     // Let time pass up to this or the next timer, and then ask again.
  uint32_t rate = 0;           // If it is not 0, the new Model::rate.
  uint32_t value = 0;          // What a kRead gives, or the exception that a kAlarm raises.
  uint32_t breaks = 0;         // Call __drts_break, for a debugger.
  uint32_t ends = 0;
  uint32_t stops_at_switch = 0;  // Send a kStop at the first poll of any other context too.
  uint32_t reserved = 0;
};

}  // namespace drts::abi::firmware
