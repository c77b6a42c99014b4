// What `drts explore` and the fork server in a program agree on.
//
// The program is started with DRTS_EXPLORE=SOCKET,MEMORY,SPARE, three descriptors. Before any
// constructor its runtime maps the memory and sends kVersion as an int32_t. Then, for each byte
// that it gets, it forks one run of Exchange::request, and sends that run's wait status as an
// int32_t. The run keeps its report up to date as it goes, so the report is of use however the run
// dies.
//
// One request may be for a *snapshot*. It gets no answer on SOCKET. That run stops part of the way,
// and is from then on a second server, on the socket SPARE, whose runs go on from where it stopped.
// If it cannot be one, it ends.
//
// The layout is the same on every target, since the program may run under an emulator.
#pragma once

#include "drts/format/schedule.h"
#include "drts/format/trace.h"

namespace drts::abi::explore {

inline constexpr const char* kVariable = "DRTS_EXPLORE";
inline constexpr int32_t kVersion = 3;

// Later tasks run as usual, but the search does not see them.
inline constexpr uint32_t kMaxTasks = 1024;

// Memory is tested for sharing in pieces of this size.
inline constexpr uint64_t kGranuleBytes = 8;
// Of a longer access, only the start is tested.
inline constexpr uint64_t kMaxAccessBytes = 4096;

// A list of fixed capacity. Zeroed memory is an empty one.
template <typename T, uint32_t Capacity>
struct List {
  static constexpr uint32_t kCapacity = Capacity;

  // Null if the list is full.
  T* add(const T& item) { return size < Capacity ? &(items[size++] = item) : nullptr; }
  // The program under test could have written anything here.
  std::span<const T> view() const { return std::span(items).first(std::min(size, Capacity)); }

  alignas(8) uint32_t size;
  alignas(8) std::array<T, Capacity> items;
};

// After a step at this line, the task has always taken another at once, or run for so many ticks.
struct Lull {
  static constexpr uint32_t kAtStart = UINT32_MAX;

  alignas(8) int64_t ticks;
  uint32_t task;
  uint32_t line;
};

// Asks a run to add departures of its own choice to those of the request. See sampler.h.
struct Sampling {
  enum class Method : uint8_t {
    kPos,   // Partial-order sampling: a new lot for each step, and for those that it races with.
    kPct,   // A task keeps its lot, but at a few steps it falls behind all others.
    kWalk,  // At some steps, all lots are drawn anew.
  };
  static constexpr uint32_t kAlways = 1 << 20;
  static constexpr uint32_t kMostSteps = 2000;

  alignas(8) uint64_t seed;  // 0: it adds none.
  int64_t from_ns;
  uint32_t odds;  // That a step is one of those, out of kAlways.
  Method method;
  uint8_t spares_creators;  // No task loses the CPU at pthread_create.
  List<Lull, 256> lulls;
};

struct Request {
  uint64_t seed;
  int64_t tick_limit;
  int64_t time_limit_ns;
  int64_t observe_from_ns;
  Sampling sampling;
  uint8_t observes;
  uint8_t explains;  // It also observes what only an explanation needs.
  // The run is to become the snapshot: at `observe_from_ns`, or if that is 0, at its first thread.
  uint8_t is_for_snapshot;
  List<Departure, Departure::kMaxCount> departures;
};

struct Task {
  std::array<char, Name::kCapacity + 1> name;
  int64_t ticks;
  Point created_at;  // The point of the creating task.
  Point joined_at;   // That of the joiner.
  Point reached;     // The last one at which the runtime looked for departures.
  uint64_t routine;  // The address of the function that it began in; 0 if that is a library's.
  uint32_t creator;
  uint32_t joiner;   // Its own id, until a task joins it.
  uint8_t is_stuck;  // It had been making jobs, and had stopped when the run was ended.
};

// A stretch in which one task executed. With several CPUs, that is one step.
struct Slice {
  static constexpr Point kOpen{INT64_MAX};

  Point begin;
  Point end;  // What happens at this point belongs to the next slice. kOpen: the run died in it.
  int64_t start_ns;
  int64_t stop_ns;
  int64_t release_ns;  // Of the timer that it waited for, or -1.
  int64_t priority;    // The higher one runs first; 0 is an ordinary task's.
  CpuSet cpus;         // Those that it may use; empty if there is only one.
  uint32_t task;
  uint32_t site;  // Where it ended, if the run was observed.
  trace::Reason reason;
  uint8_t takes_turns;
  uint8_t timed_out;  // The timer ended a wait for something else.
  uint8_t departed;   // A departure ended it.
  uint8_t cpu;
};

struct Report {
  uint64_t hash;
  int64_t ticks;
  int64_t virtual_ns;
  int64_t missed_by_ns;  // The first deadline miss that no hold accounts for, or 0.
  int64_t missed_deadline_ns;
  int64_t peak_kib;  // Of memory.
  uint32_t missing_task;
  int32_t process;
  trace::Ending ending;
  uint8_t has_ended;
  uint8_t has_hung;
  uint8_t uses_outside;  // It has a socket, a device or a live object that another run might want.
  std::array<char, 156> why_unrepeatable;
  std::array<char, 128> why_no_snapshot;
};

struct Exchange {
  alignas(8) uint64_t layout;  // A hash of the server's addresses.
  alignas(8) int32_t server;   // Its process id.
  Report report;
  Request request;
  List<Build, Build::kMaxCount> builds;
  List<Task, kMaxTasks> tasks;
  List<Slice, 1 << 16> slices;
};

// A poll or call in the source. Site 0 is unknown. Texts are offsets into Observation::text.
struct Site {
  uint32_t file;
  uint32_t line;
  uint32_t object;
  uint32_t call;  // The empty text for a poll.
  Access access;
  uint8_t in_handler;  // It was reached in a signal handler.
};

// A site as one task reaches it through one short call path. Events are sampled separately for each
// spot, so that a hot path cannot crowd out a rare one.
struct Spot {
  uint64_t count;
  // The fewest ticks up to its task's next event, where that has not followed at once; or 0.
  int64_t gap_after;
  uint32_t task;
  uint32_t site;
};

// An access to memory that tasks share, a call, or a poll of code that has no polls for accesses.
struct Event {
  Point point;
  uint64_t address;  // For a call: its lock or other object, or 0.
  uint32_t size;
  uint32_t spot;
  uint32_t locks;  // A bit for each mutex that the task has locked.
};

// In a run that explains, an event may be of a descriptor or a signal. Its address is then one of
// these and the number. A call that only uses a descriptor counts as a read.
inline constexpr uint64_t kDescriptors = uint64_t{1} << 62;
inline constexpr uint64_t kSignals = kDescriptors + (uint64_t{1} << 32);
inline constexpr const char* kTakesSignal = "takes";  // In place of the name of a call.

// Clues to what a thread runs, from the object that a library's routine is given for it.
struct Origin {
  static constexpr size_t kWords = 32;

  alignas(8) uint32_t task;
  alignas(8) uint64_t type;           // Its first word, which may point to its virtual functions.
  std::array<uint64_t, 6> functions;  // The next words that point into the executable's code.
};

// What an observing run records: the tasks' calls, and their accesses to shared memory. Other runs
// do not map it.
struct Observation {
  // The granules that one task writes and another touches. A run starts from those that the tool
  // has put here, and adds to them; it has events for a granule only from then on.
  List<uint64_t, 1 << 17> shared;
  List<char, 1 << 20> text;
  List<Site, 1 << 14> sites;
  List<Spot, 1 << 16> spots;
  List<Event, 1 << 18> events;
  List<Origin, kMaxTasks> origins;
  uint64_t unloaded_library;  // Where the one that the run has crashed in began, or 0.
  uint64_t bias;              // Subtract it from an address to get one in the executable's file.
  uint32_t executable;        // Its path, as a text.
  uint8_t is_partial;         // The run was too long to be observed to its end.
  uint8_t has_forgotten;      // It touched so much memory that some accesses were forgotten.
};

// The shared memory starts with an Exchange, and has an Observation at this offset.
inline constexpr size_t kObservationOffset = size_t{8} << 20;
inline constexpr size_t kMemoryBytes = kObservationOffset + sizeof(Observation);
static_assert(sizeof(Exchange) <= kObservationOffset);

// i686 would pad these otherwise.
static_assert(alignof(Task) == 8 && alignof(Slice) == 8 && alignof(Event) == 8);

}  // namespace drts::abi::explore
