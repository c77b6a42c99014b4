// A recording's inputs for changed code, which asks for them at other ticks and in another order.
//
// So they are sorted into a *stream* for each source, and found by virtual time. Only the running
// task may use these.
#pragma once

#include <optional>
#include <span>

#include "drts/format/recording.h"
#include "drts/format/units.h"
#include "host/arrival.h"
#include "io/source.h"
#include "output/record_reader.h"

namespace drts::host::timeline {

struct Entry {
  // What the call wrote to the program's memory.
  std::string_view data() const { return {reinterpret_cast<const char*>(this + 1), size}; }

  Entry* next;
  Entry* burst;      // The first of those that were taken in quick succession with it.
  Entry* burst_end;  // The last of them, in the first.
  VirtualTime time;
  VirtualTime ready;
  int64_t value;
  std::optional<recording::Extent> extent;
  std::optional<recording::Sent> sent;
  size_t size;
  size_t taken;  // Of its data, by reads that had less room.
};

// Takes in all records from the reader's place on. Returns false if there is no memory.
bool load(output::RecordReader& reader, void (*rewind)());

// The source of a call that names none.
Source source_of(const char* call);

// Whether it has any entry, taken or not.
bool has(Source source);

// The next entry, or null.
Entry* peek(Source source);

// Goes past the entry that the source's order gives now. Null if there is none.
const Entry* take(Source source, VirtualTime now);

// When the next entry comes; infinite if there is none.
VirtualTime next_ready(Source source);

// Reads what the file held at `offset`, at the time nearest to now. Nothing if that was never read.
std::optional<size_t> read_file(Source source, int64_t offset, std::span<char> room,
                                VirtualTime now);

// The next signal, if it came by `latest`.
std::optional<Arrival> take_signal(VirtualTime latest);

// The earliest entry for data that the recorded run sent, and that this one has not; or null.
const Entry* first_unsent();

}  // namespace drts::host::timeline
