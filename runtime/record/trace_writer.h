// Writes the trace through a shared mapping, so that every finished record is in the kernel's hands
// however the program dies, and a record costs no system call.
#pragma once

#include <cstddef>
#include <string_view>

#include "drts/format/trace.h"
#include "record/output_file.h"

namespace drts::record {

class TraceWriter {
 public:
  // Empties the file and writes its header. Returns false with errno set.
  bool start(OutputFile& file);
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
  void append(trace::Kind kind, const void* body, uint16_t body_size, std::string_view text);
  bool reserve(size_t size);
  bool move_window();

  OutputFile* file_ = nullptr;
  uint64_t window_offset_ = 0;
  size_t used_ = 0;
  std::array<uint64_t, 1024> recent_sites_{};
};

}  // namespace drts::record
