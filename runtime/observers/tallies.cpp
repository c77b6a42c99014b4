#include "observers/tallies.h"

#include <climits>

#include "drts/abi/prices.h"
#include "host/ending.h"
#include "host/export.h"
#include "host/state.h"
#include "platform/real_time.h"

extern "C" {
__attribute__((visibility("default"))) constinit bool __drts_is_tallying = false;
__attribute__((visibility("default"))) __thread int64_t __drts_tally_mask = -1;
}

namespace drts::host::tallies {
namespace {

constinit abi::PlaceTable* tables = nullptr;
constinit uint32_t places = 0;

// The library call that the task is in.
constinit thread_local abi::Tally* open_call = nullptr;
constinit RealTime timed_since;

uint32_t narrow(int64_t value) {
  return static_cast<uint32_t>(std::clamp<int64_t>(value, 0, UINT32_MAX));
}

void trace_places(const abi::PlaceTable& table) {
  for (uint32_t i = 0; i < table.size; ++i) {
    const abi::Place& place = table.places[i];
    Text<PATH_MAX + 512> names(place.file);
    names.append('\0').append(place.function).append('\0').append(place.at);
    tracer.write(trace::Place{table.first + i, place.line, place.size, place.is_sized, place.factor,
                              place.each},
                 names.view());
  }
}

}  // namespace

void prepare() {
  if (options.tally.on && options.plan.empty()) {
    refuse("%s: option 'tally' needs a plan=FILE; drts tune uses both", kOptionsVariable);
  }
  __drts_is_tallying = options.tally.on;
}

void leave_out_caller() {
  __drts_tally_mask = 0;
  open_call = nullptr;
}

void begin_interval() {
  if (open_call != nullptr) {
    timed_since = platform::real_now();
  }
}

void end_interval() {
  if (open_call != nullptr) {
    open_call->library_ns += (platform::real_now() - timed_since).value;
  }
}

void write() {
  static constinit std::array<trace::Tallies::Entry, 256> entries{};
  uint32_t count = 0;
  const auto flush = [&] {
    tracer.write(trace::Tallies{count},
                 {reinterpret_cast<const char*>(entries.data()), count * sizeof entries[0]});
    count = 0;
  };
  for (const abi::PlaceTable* table = tables; table != nullptr; table = table->next) {
    for (uint32_t i = 0; i < table->size; ++i) {
      if (abi::Tally& tally = table->tallies[i];
          (tally.work | tally.count | tally.library_ns) != 0) {
        entries[count++] = {table->first + i, narrow(tally.work), narrow(tally.count),
                            narrow(tally.library_ns)};
        tally = {};
        if (count == entries.size()) {
          flush();
        }
      }
    }
  }
  if (count != 0) {
    flush();
  }
}

DRTS_EXPORT void __drts_add_places(abi::PlaceTable* table) {
  if (__drts_is_tallying && running() != nullptr) {
    table->first = std::exchange(places, places + table->size);
    table->next = std::exchange(tables, table);
    trace_places(*table);
  }
}

DRTS_EXPORT void __drts_remove_places(abi::PlaceTable* table) {
  for (abi::PlaceTable** link = &tables; *link != nullptr; link = &(*link)->next) {
    if (*link == table) {
      *link = table->next;
      return;
    }
  }
}

DRTS_EXPORT void __drts_begin_library_call(abi::Tally* tally) {
  if (__drts_tally_mask != 0) {
    open_call = tally;
    begin_interval();
  }
}

DRTS_EXPORT void __drts_end_library_call() {
  end_interval();
  open_call = nullptr;
}

}  // namespace drts::host::tallies
