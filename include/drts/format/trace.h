// The records of a trace, for its writer and its readers.
//
// A record is one of the structs below, all little-endian, and for some kinds a text. A reader
// skips the kinds that it does not know. The file is a FileHeader, and then the blocks of block.h.
//
// Version 1 is *flat*: each record is a RecordHeader, its struct and its text, padded with zeros to
// a multiple of eight bytes. A kind of zero marks their end.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

#include "drts/abi/abi.h"
#include "drts/format/cpu_set.h"
#include "drts/format/departure.h"

namespace drts::trace {

static_assert(std::endian::native == std::endian::little);

inline constexpr std::array<char, 8> kMagic{'D', 'R', 'T', 'S', 'T', 'R', 'C', '\0'};
inline constexpr uint32_t kVersion = 2;
inline constexpr uint32_t kAlignment = 8;

struct FileHeader {
  std::array<char, 8> magic;
  uint32_t version;
  uint32_t salt;  // Of the blocks' checksums, so that no data in the file can pass for a block.
};

enum class Kind : uint16_t {
  kNone,
  kSetup,
  kFunction,
  kCounter,
  kTask,
  kSite,
  kSwitch,
  kPhase,
  kSample,
  kIncident,
  kEnd,
  kJob,
  kInterval,
  kImage,
  kLock,
  kTiming,
  kWait,
  kLastCall,
  kPlace,
  kTallies,
  kAsidePart,
  kStanding,
  kResume,
  kCpus,
  kDeparted,
  kStory,
};

struct RecordHeader {
  Kind kind;
  uint16_t body_size;  // Of the struct.
  uint32_t text_size;  // Of the text after it.
};

// Why a task lost the CPU. The values enter the schedule hash.
enum class Reason : uint8_t {
  kBudget,     // Its budget was spent before a release or a time-out.
  kQuantum,    // Its turn in the round robin ended.
  kDisplaced,  // Its own call put another task ahead of it.
  kYield,
  kSleep,
  kBlock,
  kExit,
  kPause,  // It keeps one of several CPUs. A trace has this only where the run ends.
};
inline constexpr std::array<std::string_view, 8> kReasonNames{
    "budget", "quantum", "displaced", "yield", "sleep", "block", "exit", "pause"};

constexpr bool is_preemption(Reason reason) {
  return reason <= Reason::kDisplaced;
}

// Whether the task goes on with its work as soon as it may.
constexpr bool is_interruption(Reason reason) {
  return is_preemption(reason) || reason == Reason::kPause;
}

// Times are nanoseconds from the start. A task is its creation index, and main is 0. A site is an
// abi::Site::id, or 0 if the place is not known. `ticks` is the total of the record's task.
//
// If a site is in a header of the C++ library, `caller` is the user's line that led there. For a
// task that is held after a torn copy, it is the copy. Or else it is 0. It is only for people, and
// no part of the schedule. Older records end before it.

// Stands for the task of a CPU that idles.
inline constexpr uint32_t kNoTask = UINT32_MAX;

// Comes first.
struct Setup {
  static constexpr Kind kKind = Kind::kSetup;
  uint64_t seed;
  int64_t quantum_ns;
  int64_t tolerance_ns;
  uint8_t virtual_clock;
  uint8_t has_epoch = 0;
  static constexpr uint16_t kAutoCpus = UINT16_MAX;
  uint16_t cpus = 0;   // The option. Older files have 0, which means one CPU.
  uint32_t epoch = 0;  // What CLOCK_REALTIME showed at the start, in seconds.

  // As option::CpuCount has it.
  uint32_t cpu_count() const { return cpus == kAutoCpus ? 0 : cpus != 0 ? cpus : 1; }
};

// One entry of the model. Text: the task's name, a NUL, and the phase's name.
struct Function {
  static constexpr Kind kKind = Kind::kFunction;
  int64_t rate;  // As Wcei::rate.
  int64_t b;
};

// The period and deadline that the model gives a task. These follow the functions. Text: its name.
struct Timing {
  static constexpr Kind kKind = Kind::kTiming;
  int64_t period_ns;  // 0 if it has only a deadline.
  int64_t deadline_ns;
};

// One for each way in which the program's objects were built. Text: the weights and prices.
struct Counter {
  static constexpr Kind kKind = Kind::kCounter;
  uint32_t counter_version;
  uint32_t poll_bound;
  abi::Counter counter;
  abi::Preempt preempt;
  std::array<uint8_t, 6> reserved{};
};

// Stands for SCHED_DEADLINE, which is above every priority.
inline constexpr uint32_t kDeadlinePriority = 100;

// A task was created, or its name, priority or period changed. Text: its name.
struct Task {
  static constexpr Kind kKind = Kind::kTask;
  uint32_t task;
  uint32_t priority;  // 0 unless it is SCHED_FIFO or SCHED_RR.
  int64_t period_ns;  // 0 unless it declared one.
  int64_t deadline_ns;
  // Older records end before this field, and do not tell SCHED_RR from SCHED_FIFO.
  uint8_t round_robin = 0;
  // In firmware: a handler's priority as the NVIC has it, and its exception's number or
  // kThreadMode.
  uint8_t exception_priority = 0;
  uint16_t exception = 0;
  static constexpr uint16_t kThreadMode = UINT16_MAX;
  uint32_t by = 0;         // With several CPUs: the task that did so.
  CpuSet barred_cpus = 0;  // Those that it may not use.
};

// The run has several CPUs from here on, or more than before.
struct Cpus {
  static constexpr Kind kKind = Kind::kCpus;
  CpuSet cpus;
  uint32_t first;  // The number of the one that it had until then.
  uint32_t reserved = 0;
};

// Comes before the site's first use, and may come again. Text: the file.
struct Site {
  static constexpr Kind kKind = Kind::kSite;
  uint64_t site;
  uint32_t line;
  uint32_t reserved = 0;
};

// A slice of `task` ended, and one of `next` began. After a Cpus record, either may be kNoTask, and
// the two times are the same.
struct Switch {
  static constexpr Kind kKind = Kind::kSwitch;
  uint32_t task;
  uint32_t next;
  int64_t ticks;
  uint64_t site;
  int64_t stop_ns;
  int64_t start_ns;
  int64_t release_ns;     // The timer that `next` was waiting for, or -1.
  int64_t real_start_ns;  // The only field that differs between two runs of one schedule.
  Reason reason;
  uint8_t for_mutex = 0;  // With kBlock: what `task` waits for is a mutex.
  uint8_t cpu = 0;        // 0 before a Cpus record.
  std::array<uint8_t, 5> reserved{};
  uint64_t caller = 0;

  uint64_t user_site() const { return caller != 0 ? caller : site; }
};

// A job ended. This comes before the Switch that ends its slice, if the task gives up the CPU at
// all. A task's first job is released when it is created; one that it ends by declaring a period is
// its start-up, and comes before the Task record with that period.
struct Job {
  static constexpr Kind kKind = Kind::kJob;
  uint32_t task;
  uint32_t reserved = 0;
  int64_t ticks;
  int64_t release_ns;
  int64_t end_ns;
  int64_t deadline_ns;  // An instant, or -1 if it had none.
};

// kJoin: for a thread to end. kFirstRelease: the task's first sleep until a given time.
enum class WaitKind : uint8_t { kJoin, kFirstRelease };
inline constexpr std::array<std::string_view, 2> kWaitKindNames{"join", "first-release"};

// A wait that tells where the task's loop begins or ends.
struct Wait {
  static constexpr Kind kKind = Kind::kWait;
  uint32_t task;
  WaitKind what;
  std::array<uint8_t, 3> reserved{};
  int64_t virtual_ns;
  int64_t until_ns;  // -1 for a join.
};

// Text: the phase that begins.
struct Phase {
  static constexpr Kind kKind = Kind::kPhase;
  uint32_t task;
  uint32_t reserved = 0;
  int64_t ticks;
  int64_t virtual_ns;
  uint64_t site;
};

// A stop that the `sample` option asked for.
struct Sample {
  static constexpr Kind kKind = Kind::kSample;
  uint32_t task;
  abi::Access access;  // With `address` and `size`: the access that is about to happen.
  std::array<uint8_t, 3> reserved{};
  int64_t ticks;
  int64_t virtual_ns;
  int64_t real_ns;
  uint64_t site;
  uint64_t address;
  uint64_t size;
  uint64_t caller = 0;

  uint64_t user_site() const { return caller != 0 ? caller : site; }
};

// A stretch of one slice and one phase that the `interval` or `plan` option had timed. With
// `interval`, the text is the return addresses where it ends: 64 bits each, innermost first.
struct Interval {
  static constexpr Kind kKind = Kind::kInterval;
  uint32_t task;
  uint8_t marks;  // Of profile::Mark.
  std::array<uint8_t, 3> reserved{};
  int64_t length;   // In ticks.
  int64_t planned;  // It was to end at the first poll after this many ticks, if nothing else did.
  int64_t start_ns;
  int64_t real_ns;     // How long it took.
  int64_t latency_ns;  // If it begins a slice: the real time that the dispatch took.
  uint64_t site;
  uint64_t caller = 0;

  uint64_t user_site() const { return caller != 0 ? caller : site; }
};

// The library call that the next Interval spent its time in, if it was long. Text: the function.
struct LastCall {
  static constexpr Kind kKind = Kind::kLastCall;
  uint64_t site;
};

// An abi::Place, for the `tally` option. Text: its file, function and `at`, with a NUL between
// them.
struct Place {
  static constexpr Kind kKind = Kind::kPlace;
  uint32_t place;
  uint32_t line;
  uint32_t size;
  uint32_t is_sized;
  int64_t factor;
  int64_t each;
};

// Some of the places that the next Interval ran. Text: an Entry for each.
struct Tallies {
  static constexpr Kind kKind = Kind::kTallies;
  uint32_t entries;
  uint32_t reserved = 0;

  // As abi::Tally. A larger value is given as the largest.
  struct Entry {
    uint32_t place;
    uint32_t work;
    uint32_t count;
    uint32_t library_ns;
  };
};

// How long a part of a call that runs aside took, if intervals are timed. Text: the function.
struct AsidePart {
  static constexpr Kind kKind = Kind::kAsidePart;
  uint32_t task;
  uint32_t part;  // From 0.
  int64_t real_ns;
  uint64_t site;
};

// An executable or library with counted code in it, for those return addresses. Text: its path.
struct Image {
  static constexpr Kind kKind = Kind::kImage;
  uint64_t begin;
  uint64_t end;
  uint64_t bias;  // Subtract it from an address to get one in the file.
};

// kSkip: the slice has taken so many locks that its further ones are not recorded. Every kWait
// still is, and so is the kUnlock of a lock that is still locked when the slice ends.
enum class LockEvent : uint8_t { kWait, kLock, kUnlock, kSkip };
inline constexpr std::array<std::string_view, 4> kLockEventNames{"wait", "lock", "unlock", "skip"};

// A mutex, reader-writer lock or spin lock. Text: its variable, if that is known.
struct Lock {
  static constexpr Kind kKind = Kind::kLock;
  uint32_t task;
  LockEvent event;
  // With kLock: the owner gets no waiter's priority, and no ceiling. Older records do not tell.
  uint8_t may_invert = 0;
  std::array<uint8_t, 2> reserved{};
  int64_t virtual_ns;
  uint64_t site;
  uint64_t address;
};

enum class Problem : uint32_t {
  kDeadlineMiss,
  kRealDeadlineMiss,
  kOverrun,
  kBlocking,
  kStarvation
};
inline constexpr std::array<std::string_view, 5> kProblemNames{
    "deadline-miss", "real-deadline-miss", "overrun", "blocking", "starvation"};

// Text: for kBlocking, the library call and its line, if they are known.
struct Incident {
  static constexpr Kind kKind = Kind::kIncident;
  uint32_t task;
  Problem problem;
  int64_t virtual_ns;
  int64_t late_ns;
};

// Where a task stands, in a trace that begins in the middle of a run. It follows the task's Task
// record. Text: its phase.
struct Standing {
  static constexpr Kind kKind = Kind::kStanding;
  uint32_t task;
  uint32_t is_ready;
  int64_t ticks;
};

// Follows those. The trace goes on with a slice of `task`, as after a Switch. With several CPUs
// there is one for each, and its task may be kNoTask.
struct Resume {
  static constexpr Kind kKind = Kind::kResume;
  uint32_t task;
  uint32_t cpu = 0;
  int64_t start_ns;
  int64_t release_ns;
  int64_t real_start_ns;
};

// What a departure of the run's schedule file did. It comes once that is over.
struct Departed {
  static constexpr Kind kKind = Kind::kDeparted;
  uint32_t task;
  Departure::Kind what;
  std::array<uint8_t, 3> reserved{};
  int64_t start_ns;  // The task was kept from running between these.
  int64_t end_ns;
  uint64_t percent;  // For a change of speed, which lasts from `start_ns` on.
};

// What the run's schedule file says of its failure.
struct Story {
  static constexpr Kind kKind = Kind::kStory;
  enum class Part : uint8_t {
    kHash,        // Text: the schedule hash of the run that failed.
    kFailure,     // Text: its kind.
    kLine,        // Text: the next line of the explanation.
    kPreemption,  // The explanation names the preemption of `task` at `ticks`.
    kMiss,        // The next Incident is the first deadline miss that no departure accounts for.
  };
  static constexpr std::array<std::string_view, 5> kPartNames{"hash", "failure", "line",
                                                              "preemption", "miss"};
  Part part;
  std::array<uint8_t, 3> reserved{};
  uint32_t task = 0;
  int64_t ticks = 0;
};

enum class Ending : uint8_t { kExit, kSignal, kDeadlock, kUnsupported, kStopped };
inline constexpr std::array<std::string_view, 5> kEndingNames{"exit", "signal", "deadlock",
                                                              "unsupported", "stopped"};

// Comes last. A run that was killed outright has none.
struct End {
  static constexpr Kind kKind = Kind::kEnd;
  uint32_t task;
  int32_t status;  // The exit status, or the signal's number.
  int64_t ticks;
  int64_t virtual_ns;
  uint64_t schedule_hash;
  Ending ending;
  uint8_t repeatable;
  std::array<uint8_t, 6> reserved{};
};

}  // namespace drts::trace
