// Reads a recording, one record at a time and in constant memory.
#pragma once

#include "drts/format/record_stream.h"

namespace drts::output {

class RecordReader {
 public:
  // Goes to the first record. Returns the cause of a failure, or nothing.
  Cause open(const char* path, const BinaryFormat& format);
  void close();

  uint32_t version() const { return header_.version; }

  // The kind of the record in hand. kNone after the last that is whole and sound.
  trace::Kind kind() const { return record_.kind; }
  std::string_view text() const { return record_.text; }
  int64_t time() const { return record_.time(); }

  // The record in hand, if it is of this kind.
  template <typename Record>
  std::optional<Record> peek() const {
    return record_.body.size() >= sizeof(Record) ? record_.as<Record>() : std::nullopt;
  }

  void advance();
  void rewind();

  // Where and how the file is damaged, if that is why no record is in hand.
  Cause damage() const;

 private:
  void read_record();
  size_t read(char* data, size_t size);

  int fd_ = 0;
  trace::FileHeader header_{};
  trace::RawRecord record_;
  trace::RecordStream stream_;

  uint64_t offset_ = 0;  // Of what follows the buffer.
  std::string_view unread_;
  std::array<char, size_t{16} << 10> buffer_{};
};

}  // namespace drts::output
