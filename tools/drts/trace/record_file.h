// The bytes of the records in a trace or a recording, or in a window of one.
#pragma once

#include <cstdio>
#include <deque>
#include <memory>
#include <string>

#include "drts/format/record_stream.h"
#include "trace/window.h"

namespace drts::tool {

// Throws Error, naming the file and the cause.
class RecordFile {
 public:
  RecordFile(std::string path, bool takes_recording, const Window& window);

  // The record lasts until the next call. A window that begins late begins with a recap.
  std::optional<trace::RawRecord> next();

  bool is_recording() const { return header_.magic == recording::kMagic; }
  // Whether the records have ended because the window has.
  bool is_past_window() const { return is_past_window_; }

  // About how large the window would be as a flat file; 0 if that is not known beforehand.
  uint64_t flat_size() const;

  std::string name() const;
  [[noreturn]] void refuse(const std::string& cause) const;
  [[noreturn]] void corrupt(const std::string& cause) const;

 private:
  struct CloseFile {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  struct KeptRecord {
    explicit KeptRecord(const trace::RawRecord& record)
        : kind(record.kind), body(record.body), text(record.text) {}
    trace::RawRecord raw() const { return {kind, body, text}; }

    trace::Kind kind;
    std::string body;
    std::string text;
  };

  void read_header(bool takes_recording);
  bool has_index() const;
  size_t read(void* data, size_t size);
  std::optional<trace::RawRecord> read_record();
  void go_to_window();

  std::string path_;
  Window window_;
  std::unique_ptr<std::FILE, CloseFile> file_;
  trace::FileHeader header_{};
  std::unique_ptr<trace::RecordStream> stream_ = std::make_unique<trace::RecordStream>();
  int64_t time_ns_ = 0;  // Of the last record that was read.
  bool is_past_window_ = false;

  std::deque<KeptRecord> ahead_;
  std::optional<KeptRecord> in_hand_;
};

}  // namespace drts::tool
