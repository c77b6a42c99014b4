// Writes a trace or a recording. Each record goes to shared memory, which takes no system call, and
// from there a scribe takes it to the file.
#pragma once

#include <cstddef>
#include <string_view>

#include "drts/format/trace.h"
#include "output/output_file.h"
#include "output/spool.h"

namespace drts::output {

class TraceWriter {
 public:
  struct Request {
    const char* kind;  // For messages.
    std::array<char, 8> magic;
    uint32_t version;
    int64_t last_ns = INT64_MAX;  // The file need keep only this much of the run's end.
    bool keeps_time;              // The run must not wait for the disk.
    char** argv;
  };

  // Makes ready all that could fail, and keeps what the file holds. Returns false with errno set.
  bool prepare(OutputFile& file, const Request& request);

  // Empties the file, if one is prepared, and writes its header. Returns false with errno set.
  bool start();
  bool active() const { return file_ != nullptr; }

  template <typename Record>
  void write(const Record& record, std::string_view text = {}) {
    static_assert(sizeof record % trace::kAlignment == 0);
    if (active()) {
      append(Record::kKind, &record, sizeof record, text);
    }
  }

  // The site's id, for a record that follows; 0 for null. Makes sure that the trace has the site.
  uint64_t introduce(const abi::Site* site);

  // Makes sure that the next few records take no system call and no page fault.
  void make_room();

  // Waits until the file has every record. Returns false, with a warning, if it never will.
  bool finish();

  // Whether it has had to stop before the end of the run.
  bool has_given_up() const { return has_given_up_; }

  // Stops without touching the file, as the child of a fork must.
  void detach();

 private:
  char* page(size_t index);
  Spool& spool();
  char* segment();
  bool map_spool(char* over, off_t offset);
  bool enter(size_t number);
  void append(trace::Kind kind, const void* body, uint16_t body_size, std::string_view text);
  void publish(const trace::RecordHeader& header);
  bool reserve(size_t size);
  const char* move_on();
  bool await_scribe(int milliseconds);
  const char* why_scribe_left();
  void give_up(const char* why);

  OutputFile* file_ = nullptr;
  const char* kind_ = nullptr;
  trace::FileHeader header_{};
  bool keeps_time_ = false;
  bool has_given_up_ = false;

  OutputFile spool_file_;
  OutputFile socket_;
  pid_t scribe_ = 0;
  size_t segments_ = 0;  // How many have been allocated.
  size_t used_ = 0;
  std::array<uint64_t, 1024> recent_sites_{};

  // The spool lies over static memory, so that writing moves none of the program's own mappings.
  std::array<char, 3 * Spool::kSegmentBytes> room_{};
};

}  // namespace drts::output
