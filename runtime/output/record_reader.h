// Reads a file in the trace's container, one record at a time and in constant memory.
#pragma once

#include <cstring>
#include <optional>

#include "drts/format/binary_file.h"

namespace drts::output {

class RecordReader {
 public:
  // Goes to the first record. Returns the cause of a failure, or nothing.
  Cause open(const char* path, const BinaryFormat& format);
  void close();

  uint32_t version() const { return version_; }

  // The kind of the record in hand. kNone after the last whole one.
  trace::Kind kind() const { return header_.kind; }
  std::string_view text() const { return {body() + header_.body_size, header_.text_size}; }

  // The record in hand, if it is of this kind.
  template <typename Record>
  std::optional<Record> peek() const {
    if (kind() != Record::kKind || header_.body_size < sizeof(Record)) {
      return std::nullopt;
    }
    Record record{};
    memcpy(&record, body(), sizeof record);
    return record;
  }

  void advance();

  // Where the record in hand begins, and the way back to it.
  uint64_t offset() const { return offset_; }
  void seek(uint64_t offset);

 private:
  const char* body() const {
    return buffer_.data() + (offset_ - buffer_offset_) + sizeof(trace::RecordHeader);
  }
  bool load(size_t size);
  bool fill();

  int fd_ = 0;
  uint32_t version_ = 0;
  trace::RecordHeader header_{};
  uint64_t offset_ = 0;
  uint64_t buffer_offset_ = 0;
  size_t buffered_ = 0;
  std::array<char, size_t{64} << 10> buffer_{};
};

}  // namespace drts::output
