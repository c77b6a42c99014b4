// Builds a file in Perfetto's own format: protocol buffers of track descriptors and track events.
// Perfetto also reads Chrome's JSON, but rounds its times, which makes adjacent slices overlap.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace drts::tool {

class PerfettoTrace {
 public:
  using Track = uint64_t;
  static constexpr Track kNoTrack = 0;

  // What Perfetto shows when an event is selected.
  struct Note {
    const char* name;
    std::variant<int64_t, std::string> value;
  };
  using Notes = std::vector<Note>;

  // Children are shown in the order of their ranks. Those with one name are drawn as one track.
  Track add_track(std::string name, Track parent = kNoTrack, int rank = 0);
  void rename(Track track, std::string name) { tracks_[track - 1].name = std::move(name); }

  // A track's slices must come in order, and not overlap. Times are in ns, and not negative.
  void add_slice(Track track, int64_t begin, int64_t end, std::string_view name,
                 const Notes& notes = {});
  void add_instant(Track track, int64_t time, std::string_view name, const Notes& notes = {});

  std::string serialize();

 private:
  struct Descriptor {
    std::string name;
    Track parent;
    int rank;
  };

  // A part of `events_`.
  struct Packet {
    int64_t time;
    size_t offset;
    size_t size;
  };

  void add_event(Track track, int64_t time, int type, std::string_view name, const Notes& notes);

  std::vector<Descriptor> tracks_;
  std::string events_;
  std::vector<Packet> packets_;
};

}  // namespace drts::tool
