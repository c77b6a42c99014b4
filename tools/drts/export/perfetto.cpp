#include "export/perfetto.h"

#include <algorithm>

#include <protozero/pbf_builder.hpp>

namespace drts::tool {
namespace {

using protozero::pbf_builder;
using Tag = protozero::pbf_tag_type;

// The field numbers of the messages in Perfetto's protos/perfetto/trace/.
enum class Trace : Tag { kPacket = 1 };
enum class TracePacket : Tag { kTimestamp = 8, kSequence = 10, kEvent = 11, kDescriptor = 60 };
enum class TrackDescriptor : Tag { kUuid = 1, kName = 2, kParent = 5, kOrdering = 11, kRank = 12 };
enum class TrackEvent : Tag { kAnnotation = 4, kType = 9, kTrack = 11, kName = 23 };
enum class DebugAnnotation : Tag { kInteger = 4, kString = 6, kName = 10 };

constexpr int kSliceBegin = 1;
constexpr int kSliceEnd = 2;
constexpr int kInstant = 3;
constexpr int kOrderByRank = 3;
constexpr uint32_t kOnlySequence = 1;

}  // namespace

PerfettoTrace::Track PerfettoTrace::add_track(std::string name, Track parent, int rank) {
  tracks_.push_back({std::move(name), parent, rank});
  return tracks_.size();
}

void PerfettoTrace::add_slice(Track track, int64_t begin, int64_t end, std::string_view name,
                              const Notes& notes) {
  add_event(track, begin, kSliceBegin, name, notes);
  add_event(track, end, kSliceEnd, {}, {});
}

void PerfettoTrace::add_instant(Track track, int64_t time, std::string_view name,
                                const Notes& notes) {
  add_event(track, time, kInstant, name, notes);
}

void PerfettoTrace::add_event(Track track, int64_t time, int type, std::string_view name,
                              const Notes& notes) {
  const size_t offset = events_.size();
  {
    pbf_builder<Trace> trace(events_);
    pbf_builder<TracePacket> packet(trace, Trace::kPacket);
    packet.add_uint64(TracePacket::kTimestamp, static_cast<uint64_t>(time));
    packet.add_uint32(TracePacket::kSequence, kOnlySequence);
    pbf_builder<TrackEvent> event(packet, TracePacket::kEvent);
    event.add_enum(TrackEvent::kType, type);
    event.add_uint64(TrackEvent::kTrack, track);
    if (!name.empty()) {
      event.add_string(TrackEvent::kName, name.data(), name.size());
    }
    for (const Note& note : notes) {
      pbf_builder<DebugAnnotation> annotation(event, TrackEvent::kAnnotation);
      annotation.add_string(DebugAnnotation::kName, note.name);
      if (const auto* text = std::get_if<std::string>(&note.value)) {
        annotation.add_string(DebugAnnotation::kString, *text);
      } else {
        annotation.add_int64(DebugAnnotation::kInteger, std::get<int64_t>(note.value));
      }
    }
  }
  packets_.push_back({time, offset, events_.size() - offset});
}

std::string PerfettoTrace::serialize() {
  std::string bytes;
  Track track = kNoTrack;
  for (const Descriptor& each : tracks_) {
    pbf_builder<Trace> trace(bytes);
    pbf_builder<TracePacket> packet(trace, Trace::kPacket);
    packet.add_uint32(TracePacket::kSequence, kOnlySequence);
    pbf_builder<TrackDescriptor> descriptor(packet, TracePacket::kDescriptor);
    descriptor.add_uint64(TrackDescriptor::kUuid, ++track);
    descriptor.add_string(TrackDescriptor::kName, each.name);
    if (each.parent == kNoTrack) {
      descriptor.add_enum(TrackDescriptor::kOrdering, kOrderByRank);
    } else {
      descriptor.add_uint64(TrackDescriptor::kParent, each.parent);
      descriptor.add_int32(TrackDescriptor::kRank, each.rank);
    }
  }
  std::ranges::sort(packets_, {}, [](const Packet& p) { return std::pair(p.time, p.offset); });
  bytes.reserve(bytes.size() + events_.size());
  for (const Packet& packet : packets_) {
    bytes.append(events_, packet.offset, packet.size);
  }
  return bytes;
}

}  // namespace drts::tool
