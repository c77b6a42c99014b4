#include "observers/search/access_log.h"

#include <bit>

#include "core/mix.h"
#include "drts/abi/header_site.h"
#include "exec/preemption.h"
#include "exec/runtime.h"
#include "host/user_line.h"
#include "observers/search/fork_server.h"
#include "observers/search/sampler.h"
#include "platform/call_chain.h"
#include "signals/state.h"

extern "C" {
// A poll that finds the budget at or above this has nothing to do, so its trampoline returns before
// it has saved the registers.
__attribute__((visibility("default"))) __thread int64_t __drts_quiet_budget = 0;
}

namespace drts::host::access_log {

constinit bool is_on = false;

namespace {

using abi::explore::Event;
using abi::explore::kGranuleBytes;
using abi::explore::Observation;
using core::mix;

constexpr uint64_t kMostAccesses = 500'000'000;
// After so many polls that are not for accesses, it looks at fewer and fewer of them.
constexpr uint64_t kExactPolls = uint64_t{1} << 22;
// Two events of a task that are further apart than this are not on one short path.
constexpr int64_t kShortPath = 256;
constexpr size_t kAddressesPerSite = 8;
constexpr size_t kLockDepth = 8;

// Numbers the keys that it is given.
template <size_t Capacity>
class Index {
 public:
  // 0 for a new key, until the caller stores its number.
  uint32_t& operator[](uint64_t key) {
    key |= 1;
    size_t at = (key >> 1) % slots_.size();
    while (slots_[at].number != 0 && slots_[at].key != key) {
      at = (at + 1) % slots_.size();
    }
    slots_[at].key = key;
    return slots_[at].number;
  }

 private:
  struct Slot {
    uint64_t key;
    uint32_t number;
  };
  std::array<Slot, 2 * Capacity> slots_;
};

struct Granule {
  uint64_t number : 48;
  uint64_t first_user : 14;
  uint64_t has_other_user : 1;
  uint64_t is_written : 1;

  bool is_shared() const { return has_other_user != 0 && is_written != 0; }
};

struct TaskState {
  uint64_t last_place;
  int64_t last_ticks;
  uint32_t last_spot;  // Counted from 1.
  uint32_t lock_depth;
  std::array<uint32_t, kLockDepth> locks;
  uint64_t call_object;
  const char* call;  // The one that it is in.
};

struct SpotState {
  uint32_t slice;
  uint32_t count_in_slice;
  uint32_t spots_known;  // When it last had an event.
  Event* latest;         // The next event overwrites it, unless this is null.
};

// All zeros at first.
struct Tables {
  std::array<TaskState, abi::explore::kMaxTasks> tasks;
  std::array<uint64_t, 32> locks;
  std::array<bool, decltype(Observation::sites)::kCapacity> in_header;
  std::array<std::array<uint64_t, kAddressesPerSite>, decltype(Observation::sites)::kCapacity>
      addresses;
  std::array<SpotState, decltype(Observation::spots)::kCapacity> spot_states;
  Index<decltype(Observation::sites)::kCapacity> sites;
  Index<decltype(Observation::spots)::kCapacity> spots;
  Index<3 * decltype(Observation::sites)::kCapacity> texts;
  std::array<Granule, size_t{1} << 20> granules;
};

// A call's event waits for its object.
struct PendingCall {
  const Thread* thread;
  uint32_t site;
  Point point;
};

constinit Observation* out = nullptr;
constinit Tables* tables = nullptr;
constinit PendingCall pending{};
constinit bool keeps_events = false;
constinit bool sees_plain_polls = false;
// The task must enter the runtime once its budget is below this.
constinit thread_local int64_t true_end = 0;
constinit uint32_t slices = 0;
constinit uint64_t accesses = 0;
constinit uint64_t plain_polls = 0;

uint64_t key_of(const void* pointer) {
  return reinterpret_cast<uintptr_t>(pointer);
}

uint32_t add_text(const char* text) {
  const std::string_view view = text != nullptr ? text : "";
  uint32_t& offset = tables->texts[hash_text(view)];
  if (offset == 0 && !view.empty() && view.size() < out->text.kCapacity - out->text.size) {
    offset = out->text.size;
    std::ranges::copy(view, out->text.items.begin() + offset);
    out->text.size += static_cast<uint32_t>(view.size());
    out->text.add('\0');
  }
  return offset;
}

// An access in a header of the C++ library is told as the line that called there.
uint32_t site_number(const Thread& thread, const abi::Site* site, const char* call,
                     bool only_uses = false) {
  if (!keeps_events) {
    return 0;
  }
  const bool in_handler = signals::state_of(thread).is_in_handler;
  const auto find = [&](const abi::Site* place) {
    uint32_t& number = tables->sites[mix(
        mix(mix(key_of(site), 2 * only_uses + in_handler), key_of(call)), key_of(place))];
    if (number == 0 && out->sites.size < out->sites.kCapacity) {
      number = out->sites.size;
      const bool known = place != nullptr;
      out->sites.add({known ? add_text(place->file()) : 0, known ? place->line() : 0,
                      known ? add_text(place->object()) : 0, add_text(call),
                      only_uses ? abi::Access::kRead
                      : known   ? site->access()
                                : abi::Access::kNone,
                      in_handler});
      tables->in_header[number] = known && abi::is_library_header(place->file());
    }
    return number;
  };
  if (site != nullptr && site->caller() != nullptr) {
    return find(site->caller());
  }
  const uint32_t number = find(site);
  return tables->in_header[number] && __drts_header_site != nullptr ? find(__drts_header_site)
                                                                    : number;
}

// Neighbours in memory are neighbours in the table, so that a small program touches few pages.
Granule* find_granule(uint64_t number) {
  constexpr uint64_t kRun = 64;
  constexpr int kProbes = 8;
  uint64_t at = mix(0, number / kRun) * kRun + number % kRun;
  for (int probe = 0; probe < kProbes; ++probe, at += kRun) {
    Granule& granule = tables->granules[at % tables->granules.size()];
    if (granule.number == number || granule.number == 0) {
      granule.number = number;
      return &granule;
    }
  }
  return nullptr;
}

// Returns whether any of the memory is known to be shared.
bool touch(const Thread& thread, uint64_t address, uint64_t size, bool writes) {
  const uint32_t user = 1 + 2 * thread.id + (signals::state_of(thread).is_in_handler ? 1 : 0);
  bool is_shared = false;
  for (uint64_t number = address / kGranuleBytes; number * kGranuleBytes < address + size;
       ++number) {
    Granule* const granule = find_granule(number);
    if (granule != nullptr && !granule->is_shared()) {
      granule->first_user = granule->first_user != 0 ? granule->first_user : user;
      granule->has_other_user |= granule->first_user != user ? 1 : 0;
      granule->is_written |= writes ? 1 : 0;
      if (granule->is_shared()) {
        out->shared.add(number);
      }
    }
    is_shared = is_shared || (granule != nullptr && granule->is_shared());
  }
  return is_shared;
}

// The position of `address` among the first that were asked for; their number if it is none of
// them.
template <size_t N>
size_t rank_among(std::array<uint64_t, N>& first, uint64_t address) {
  size_t rank = 0;
  while (rank < N && first[rank] != address && first[rank] != 0) {
    ++rank;
  }
  if (rank < N) {
    first[rank] = address;
  }
  return rank;
}

// A spot keeps its first events, and in each slice the last one and those numbered by powers of
// two. As the room runs out it keeps fewer, so that a spot that comes late still has some, and
// each other spot its next one after that.
void keep(uint32_t spot, const Event& event) {
  constexpr uint64_t kFirstEvents = 128;
  const uint64_t count = ++out->spots.items[spot].count;
  SpotState& state = tables->spot_states[spot];
  const bool is_roomy = out->events.size < out->events.kCapacity / 2;
  if (std::exchange(state.slice, slices) != slices && is_roomy) {
    state = {slices, 0, state.spots_known, nullptr};
  }
  Event* const place = state.latest != nullptr ? state.latest : out->events.add(event);
  if (place != nullptr) {
    *place = event;
  }
  ++state.count_in_slice;
  const bool follows_news = std::exchange(state.spots_known, out->spots.size) != out->spots.size;
  const bool stays = is_roomy ? count <= kFirstEvents || std::has_single_bit(state.count_in_slice)
                              : count == 1 || follows_news;
  state.latest = stays ? nullptr : place;
}

constinit VirtualTime first_time;

void record(const Thread& thread, uint32_t site, Point point, uint64_t address, uint64_t size) {
  if (scheduler.now() < first_time || !keeps_events) {
    return;
  }
  TaskState& task = tables->tasks[thread.id];
  const uint64_t place =
      site * (kAddressesPerSite + 1) + rank_among(tables->addresses[site], address);
  const int64_t gap = point.ticks() - std::exchange(task.last_ticks, point.ticks());
  const uint64_t before = std::exchange(task.last_place, place);
  const uint64_t path = gap <= kShortPath && plain_polls <= kExactPolls ? mix(before, gap) : 0;
  uint32_t& spot = tables->spots[mix(path, place << 16 | thread.id)];
  if (spot == 0) {
    if (out->spots.add({0, 0, thread.id, site}) == nullptr) {
      out->is_partial = 1;
      return;
    }
    spot = out->spots.size;
  }
  if (const uint32_t last = std::exchange(task.last_spot, spot);
      last != 0 && gap >= sampler::kTicksBeforeLull) {
    int64_t& shortest = out->spots.items[last - 1].gap_after;
    shortest = shortest != 0 ? std::min(shortest, gap) : gap;
  }
  uint32_t locks = 0;
  for (const uint32_t bit : std::span(task.locks).first(task.lock_depth)) {
    locks |= bit;
  }
  keep(spot - 1, {point, address, static_cast<uint32_t>(size), spot - 1, locks});
}

void record_pending_call(const void* object) {
  if (const Thread* const thread = std::exchange(pending.thread, nullptr)) {
    record(*thread, pending.site, pending.point, key_of(object), object != nullptr ? 1 : 0);
  }
}

// How many ticks may pass before the next poll that is not for an access is looked at.
int64_t ticks_unseen() {
  constexpr int64_t kStep = 64;
  constexpr uint64_t kMostDoublings = 16;
  const uint64_t doublings = (plain_polls - kExactPolls) / (kExactPolls / 8);
  return plain_polls <= kExactPolls ? -1 : kStep << std::min(doublings, kMostDoublings);
}

// The task is given its true budget.
void look_away() {
  __drts_quiet_budget = 0;
  true_end = 0;
}

}  // namespace

void start(Observation& observation, VirtualTime from, bool only_sharing) {
  keeps_events = !only_sharing;
  first_time = from;
  out = &observation;
  tables = static_cast<Tables*>(map_private_memory(sizeof(Tables)));
  for (const uint64_t number : out->shared.view()) {
    if (Granule* const granule = find_granule(number)) {
      granule->has_other_user = 1;
      granule->is_written = 1;
    }
  }
  is_on = true;
  if (only_sharing) {
    return;
  }
  out->text.add('\0');
  out->sites.add({});
  Text<PATH_MAX> path;
  out->bias = platform::find_image(&is_on, path).bias;
  out->executable = add_text(path.c_str());
}

Observation& observation() {
  return *out;
}

bool is_shared(const void* address) {
  const Granule* const granule =
      address != nullptr ? find_granule(key_of(address) / kGranuleBytes) : nullptr;
  return granule != nullptr && granule->is_shared();
}

void Feature::on_fork() {
  is_on = false;
  look_away();
}

void note_build(const abi::Module& module) {
  sees_plain_polls = sees_plain_polls || module.preempt == abi::Preempt::kLoop;
}

int64_t spend_early(const exec::Task& task, int64_t budget) {
  if (exec::preemption_is_disabled(task)) {
    look_away();
    return budget;
  }
  if (scheduler.now() < first_time) {
    look_away();
    return std::min(budget, scheduler.ticks_until(first_time).value);
  }
  if (const int64_t quiet = keeps_events ? 0 : sampler::quiet_ticks(thread_of(task)); quiet > 0) {
    look_away();
    return std::min(budget, quiet);
  }
  if (accesses > kMostAccesses) {
    out->is_partial = 1;
    look_away();
    return budget;
  }
  budget = keeps_events ? budget : std::min(budget, sampler::ticks_to_lull(thread_of(task)));
  const int64_t granted = std::min<int64_t>(budget, -1);
  true_end = granted - budget;
  __drts_quiet_budget = sees_plain_polls && keeps_events ? 0 : true_end;
  return granted;
}

bool passes_poll(const abi::Site* site, const void* address, size_t size) {
  const Thread* const thread = running_now();
  if (thread == nullptr) {
    __drts_quiet_budget = 0;
    return false;
  }
  const bool is_access = site != nullptr && site->access() != abi::Access::kNone;
  const Ticks ticks = exec::executed_ticks(*thread);
  const Point point = Point::at(ticks.value, ticks == exec::part_of<LastCall>(*thread).ticks);
  if (thread->id >= abi::explore::kMaxTasks || accesses > kMostAccesses) {
    return false;
  }
  if (is_access) {
    ++accesses;
    const uint64_t length = std::clamp<uint64_t>(size, 1, abi::explore::kMaxAccessBytes);
    if (address != nullptr &&
        touch(*thread, key_of(address), length, site->access() != abi::Access::kRead)) {
      if (!keeps_events) {
        return false;
      }
      record(*thread, site_number(*thread, site, nullptr), point, key_of(address), length);
    }
  } else if (sees_plain_polls && keeps_events && __drts_budget < __drts_quiet_budget) {
    ++plain_polls;
    record(*thread, site_number(*thread, site, nullptr), point, 0, 0);
    __drts_quiet_budget = std::max(true_end, __drts_budget - ticks_unseen());
  }
  return __drts_budget >= true_end;
}

void before_call(const Thread& thread, const char* name) {
  record_pending_call(nullptr);
  if (thread.id < abi::explore::kMaxTasks) {
    tables->tasks[thread.id].call = name;
    pending = {&thread, site_number(thread, thread.site, name),
               Point::at(thread.stats.ticks.value)};
  }
}

void note_use(const void* object) {
  if (self->id < abi::explore::kMaxTasks) {
    record_pending_call(object);
    tables->tasks[self->id].call_object = key_of(object);
  }
}

// No memory has so low an address.
void note_channel(uint64_t number) {
  note_use(std::bit_cast<const void*>(static_cast<uintptr_t>(number)));
}

void note_deed(const char* name, bool may_join, uint64_t object, bool changes) {
  if (!is_on || self != &scheduler.current() || self->id >= abi::explore::kMaxTasks) {
    return;
  }
  const Thread& thread = *self;
  const char* const present = tables->tasks[thread.id].call;
  const bool is_part = may_join && present != nullptr;
  const Ticks ticks = running_now() != nullptr ? exec::executed_ticks(thread) : thread.stats.ticks;
  const bool is_after = !is_part && ticks == exec::part_of<LastCall>(thread).ticks;
  const abi::Site* const site = __drts_call_site != nullptr ? __drts_call_site : thread.site;
  if (const char* const call = is_part ? present : name) {
    record(thread, site_number(thread, site, call, !changes), Point::at(ticks.value, is_after),
           object, 1);
  }
}

// It takes for granted that mutexes are unlocked in the opposite order. The search only ranks by
// it.
void after_call(const Thread& thread) {
  record_pending_call(nullptr);
  if (thread.id >= abi::explore::kMaxTasks) {
    return;
  }
  TaskState& task = tables->tasks[thread.id];
  task.call = nullptr;
  const auto depth = std::min<uint32_t>(thread.mutexes_held, kLockDepth);
  if (depth > task.lock_depth) {
    const size_t rank = rank_among(tables->locks, task.call_object);
    task.locks[depth - 1] = rank < tables->locks.size() ? uint32_t{1} << rank : 0;
  }
  task.lock_depth = depth;
}

uint32_t note_switch(const Thread& thread) {
  record_pending_call(nullptr);
  ++slices;
  return site_number(thread, thread.site, nullptr);
}

}  // namespace drts::host::access_log
