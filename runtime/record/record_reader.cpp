#include "record/record_reader.h"

#include <unistd.h>

#include <algorithm>

#include "platform/no_cancellation.h"
#include "platform/own_descriptor.h"
#include "record/trace_writer.h"

namespace drts::record {

std::optional<trace::FileHeader> RecordReader::start(int fd) {
  fd_ = platform::keep_descriptor(fd);
  trace::FileHeader header{};
  if (!load(sizeof header)) {
    return std::nullopt;
  }
  memcpy(&header, buffer_.data(), sizeof header);
  seek(sizeof header);
  return header;
}

void RecordReader::close() {
  platform::close_kept(fd_);
  header_ = {};
}

void RecordReader::advance() {
  if (kind() != trace::Kind::kNone) {
    seek(offset_ + padded_size(header_));
  }
}

void RecordReader::seek(uint64_t offset) {
  offset_ = offset;
  header_ = {};
  if (load(sizeof header_)) {
    memcpy(&header_, body() - sizeof header_, sizeof header_);
  }
  if (header_.text_size > buffer_.size() || !load(padded_size(header_))) {
    header_ = {};
  }
}

// Whether the buffer now holds so many bytes from the record's start.
bool RecordReader::load(size_t size) {
  if (offset_ < buffer_offset_ || offset_ + size > buffer_offset_ + buffered_) {
    const platform::NoCancellation no_cancellation;
    const ssize_t count = pread(fd_, buffer_.data(), buffer_.size(), static_cast<off_t>(offset_));
    buffer_offset_ = offset_;
    buffered_ = static_cast<size_t>(std::max<ssize_t>(count, 0));
  }
  return offset_ + size <= buffer_offset_ + buffered_;
}

}  // namespace drts::record
