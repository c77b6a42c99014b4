// Writes a trace or a recording through a shared mapping, so that every finished record is in the
// kernel's hands however the program dies, and a record costs no system call.
#pragma once

#include <cstddef>
#include <string_view>

#include "drts/format/trace.h"
#include "output/output_file.h"

namespace drts::output {

constexpr size_t padded_size(const trace::RecordHeader& header) {
  return (sizeof header + header.body_size + header.text_size + trace::kAlignment - 1) /
         trace::kAlignment * trace::kAlignment;
}

class TraceWriter {
 public:
  // Whether `start` would find room, with errno set if not. What the file holds is kept.
  static bool has_room(const OutputFile& file);

  // Empties the file and writes its header. `kind` names it in messages. Returns false with errno
  // set.
  bool start(OutputFile& file, const char* kind, const trace::FileHeader& header);
  bool active() const { return file_ != nullptr; }

  template <typename Record>
  void write(const Record& record, std::string_view text = {}) {
    if (active()) {
      append(Record::kKind, &record, sizeof record, text);
    }
  }

  // The site's id, for a record that follows; 0 for null. Makes sure that the trace has the site.
  uint64_t introduce(const abi::Site* site);

  // Makes sure that the next few records take no system call and no page fault.
  void make_room();

  // Cuts off the zeros after the last record.
  void finish();

  // Stops without touching the file, as the child of a fork must.
  void detach() { file_ = nullptr; }

 private:
  static constexpr size_t kLargestPage = size_t{64} << 10;
  static constexpr size_t kWindowBytes = 4 * kLargestPage;

  char* window();
  void append(trace::Kind kind, const void* body, uint16_t body_size, std::string_view text);
  bool reserve(size_t size);
  bool move_window();

  OutputFile* file_ = nullptr;
  const char* kind_ = nullptr;
  bool grows_fast_ = false;  // A recording holds the data of each input, and a trace only events.
  uint64_t window_offset_ = 0;
  size_t used_ = 0;
  std::array<uint64_t, 1024> recent_sites_{};

  // The window lies over static memory, so that writing moves none of the program's own mappings.
  std::array<char, kWindowBytes + kLargestPage> room_{};
};

}  // namespace drts::output
