#include "io/timeline.h"

#include <sys/mman.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <memory>
#include <utility>

#include "core/task_queue.h"
#include "platform/pool.h"

namespace drts::host::timeline {
namespace {

// Inputs that follow each other more closely belong together, and are taken in turn.
constexpr VirtualTime kBurst{50 * kNsPerUs};

struct Stream : core::QueueNode {
  Entry* first = nullptr;
  Entry* last = nullptr;
  Entry* previous = nullptr;  // The one that was taken last.
  Entry* next = nullptr;
};

constinit core::TaskQueue streams;
constinit char* room = nullptr;

template <typename T>
T& make() {
  room += -reinterpret_cast<uintptr_t>(room) % alignof(T);
  return *std::construct_at(reinterpret_cast<T*>(std::exchange(room, room + sizeof(T))));
}

Stream* find(Source source) {
  return static_cast<Stream*>(streams.first_in(source.key));
}

Entry& add(Source source, int64_t ns, int64_t value) {
  Stream* stream = find(source);
  if (stream == nullptr) {
    stream = &make<Stream>();
    streams.insert(*stream, {source.key});
  }
  Entry& entry = make<Entry>();
  entry.time = entry.ready = {ns};
  entry.value = value;
  if (stream->last != nullptr) {
    stream->last->next = &entry;
  } else {
    stream->first = stream->next = &entry;
  }
  const bool goes_on = stream->last != nullptr && entry.time - stream->last->time <= kBurst;
  entry.burst = goes_on ? stream->last->burst : &entry;
  entry.burst->burst_end = stream->last = &entry;
  return entry;
}

// The entry must be the last that was made.
void append(Entry& entry, std::string_view data) {
  room = std::ranges::copy(data, room).out;
  entry.size += data.size();
}

Source signals() {
  return Source{}.part("signals");
}

// Gives the entry that later records add to. A call that found nothing leaves none.
Entry* take_in(const output::RecordReader& reader, Entry* open) {
  if (const auto result = reader.peek<recording::Result>()) {
    const Source source =
        result->source != 0 ? Source{result->source} : Source{}.part(reader.text());
    return result->value != -EAGAIN ? &add(source, result->virtual_ns, result->value) : nullptr;
  }
  if (const auto arrival = reader.peek<recording::Arrival>(); arrival && arrival->signal != 0) {
    Entry& entry = add(signals(), arrival->virtual_ns, 0);
    append(entry, {reinterpret_cast<const char*>(&*arrival), sizeof *arrival});
    append(entry, reader.text());
    return nullptr;
  }
  if (open == nullptr) {
    return nullptr;
  }
  if (reader.kind() == recording::Bytes::kKind) {
    append(*open, reader.text());
  } else if (const auto ready = reader.peek<recording::Ready>()) {
    open->ready = {ready->virtual_ns};
  } else if (const auto extent = reader.peek<recording::Extent>()) {
    open->extent = extent;
  } else if (const auto sent = reader.peek<recording::Sent>()) {
    open->sent = sent;
  }
  return open;
}

VirtualTime distance(const Entry& entry, VirtualTime now) {
  return std::max(entry.time - now, now - entry.time);
}

// Code that asks less often skips bursts, and code that asks more often gets one again.
Entry* take_by_time(Stream& stream, VirtualTime now) {
  Entry* entry = stream.next;
  if (const Entry* const last = stream.previous;
      last != nullptr &&
      (entry == nullptr || (entry->burst == entry && now - last->time < entry->time - now))) {
    entry = last->burst;
  }
  for (const Entry* end = entry->burst->burst_end;
       end->next != nullptr && end->next->time - now < now - end->time; end = entry->burst_end) {
    entry = end->next;
  }
  stream.previous = entry;
  stream.next = entry->next;
  return entry;
}

// An entry with no data says that the file ended there.
bool covers(const Entry& entry, int64_t offset) {
  return entry.extent && entry.value >= 0 && offset >= entry.extent->offset &&
         offset - entry.extent->offset < std::max<int64_t>(static_cast<int64_t>(entry.size), 1);
}

Entry* find_covering(Entry* from, int64_t offset, VirtualTime now) {
  Entry* best = nullptr;
  for (Entry* entry = from; entry != nullptr; entry = entry->next) {
    if (best != nullptr && entry->time - now >= distance(*best, now)) {
      break;
    }
    if (covers(*entry, offset) &&
        (best == nullptr || distance(*entry, now) < distance(*best, now))) {
      best = entry;
    }
  }
  return best;
}

}  // namespace

bool load(output::RecordReader& reader, void (*rewind)()) {
  constexpr size_t kMostPerEntry = sizeof(Stream) + sizeof(Entry) + sizeof(Arrival) + 16;
  uint64_t bytes = 1;
  for (; reader.kind() != trace::Kind::kNone; reader.advance()) {
    bytes += reader.text().size() + (reader.kind() != recording::Bytes::kKind ? kMostPerEntry : 0);
  }
  room = static_cast<char*>(bytes <= SIZE_MAX / 2 ? platform::reserve_zeros(bytes) : nullptr);
  rewind();
  for (Entry* open = nullptr; room != nullptr && reader.kind() != trace::Kind::kNone;
       reader.advance()) {
    open = take_in(reader, open);
  }
  rewind();
  return room != nullptr;
}

Source source_of(const char* call) {
  return Source{}.part(call);
}

bool has(Source source) {
  return find(source) != nullptr;
}

Entry* peek(Source source) {
  const Stream* const stream = find(source);
  return stream != nullptr ? stream->next : nullptr;
}

const Entry* take(Source source, VirtualTime now) {
  Stream* const stream = find(source);
  if (stream != nullptr && source.order == Source::Order::kByTime) {
    return take_by_time(*stream, now);
  }
  if (stream == nullptr || stream->next == nullptr ||
      (source.order == Source::Order::kWhenReady && stream->next->ready > now)) {
    return nullptr;
  }
  return std::exchange(stream->next, stream->next->next);
}

VirtualTime next_ready(Source source) {
  const Entry* const entry = peek(source);
  return entry != nullptr ? entry->ready : VirtualTime::infinite();
}

std::optional<size_t> read_file(Source source, int64_t offset, std::span<char> room,
                                VirtualTime now) {
  Stream* const stream = find(source);
  if (stream == nullptr) {
    return std::nullopt;
  }
  // A read that was given less than it asked for had come to the file's end.
  const auto ends_at = [](const Entry& entry, int64_t place) {
    return entry.extent && entry.size < entry.extent->size &&
           entry.extent->offset + static_cast<int64_t>(entry.size) == place;
  };
  if (offset != 0 && ends_at(*stream->next, offset) &&
      (stream->next->next == nullptr ||
       distance(*stream->next, now) < distance(*stream->next->next, now))) {
    return 0;
  }
  std::optional<size_t> done;
  for (Entry* entry = nullptr; done.value_or(0) < room.size();) {
    entry = find_covering(stream->next, offset, now);
    entry = entry != nullptr ? entry : find_covering(stream->first, offset, now);
    if (entry == nullptr) {
      break;
    }
    const std::string_view part =
        slice(slice(entry->data(), offset - entry->extent.value_or(recording::Extent{}).offset), 0,
              room.size() - done.value_or(0));
    std::ranges::copy(part, room.data() + done.value_or(0));
    done = done.value_or(0) + part.size();
    offset += std::ssize(part);
    stream->next = entry;
    if (part.empty() || ends_at(*entry, offset)) {
      break;
    }
  }
  return done;
}

std::optional<Arrival> take_signal(VirtualTime latest) {
  const Entry* const entry = take({signals().key, Source::Order::kWhenReady}, latest);
  if (entry == nullptr) {
    return std::nullopt;
  }
  recording::Arrival kept{};
  std::memcpy(&kept, entry->data().data(), sizeof kept);
  Arrival arrival{kept};
  if (entry->size == sizeof kept + sizeof arrival.upper_value) {
    std::memcpy(&arrival.upper_value, entry->data().data() + sizeof kept,
                sizeof arrival.upper_value);
  }
  return arrival;
}

const Entry* first_unsent() {
  const Entry* first = nullptr;
  for (const auto* node = streams.first(); node != nullptr; node = core::TaskQueue::next(*node)) {
    const Entry* const entry = static_cast<const Stream*>(node)->next;
    if (entry != nullptr && entry->sent && (first == nullptr || entry->time < first->time)) {
      first = entry;
    }
  }
  return first;
}

}  // namespace drts::host::timeline
