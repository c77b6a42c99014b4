#include "output/record_reader.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

#include "drts/format/text_file.h"
#include "output/trace_writer.h"
#include "platform/no_cancellation.h"
#include "platform/own_descriptor.h"

namespace drts::output {

Cause RecordReader::open(const char* path, const BinaryFormat& format) {
  // Without O_NONBLOCK, a pipe would be awaited, only to be refused.
  const int fd = DRTS_REAL(open)(path, O_CLOEXEC | O_LARGEFILE | O_NONBLOCK);
  if (fd < 0) {
    return Cause(describe_errno(errno));
  }
  fd_ = platform::keep_descriptor(fd);
  offset_ = 0;
  if (!fill()) {
    return Cause(errno == ESPIPE ? "it is not a regular file" : describe_errno(errno));
  }
  const Cause cause = why_unreadable(format, {buffer_.data(), buffered_});
  if (cause.empty()) {
    memcpy(&version_, buffer_.data() + format.magic.size(), sizeof version_);
    seek(format.header_size);
  }
  return cause;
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
    fill();
  }
  return offset_ + size <= buffer_offset_ + buffered_;
}

bool RecordReader::fill() {
  const platform::NoCancellation no_cancellation;
  const ssize_t count = pread(fd_, buffer_.data(), buffer_.size(), static_cast<off_t>(offset_));
  buffer_offset_ = offset_;
  buffered_ = static_cast<size_t>(std::max<ssize_t>(count, 0));
  return count >= 0;
}

}  // namespace drts::output
