#include "output/record_reader.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

#include "drts/format/file_locks.h"
#include "drts/format/text_file.h"
#include "platform/no_cancellation.h"
#include "platform/own_descriptor.h"
#include "platform/real_function.h"

namespace drts::output {

Cause RecordReader::open(const char* path, const BinaryFormat& format) {
  // Without O_NONBLOCK, a pipe would be awaited, only to be refused.
  const int fd = DRTS_REAL(open)(path, O_CLOEXEC | O_LARGEFILE | O_NONBLOCK);
  if (fd < 0) {
    return Cause(describe_errno(errno));
  }
  fd_ = platform::keep_descriptor(fd);
  trace::FileLocks(fd_, DRTS_REAL(fcntl)).await_scribe();
  const ssize_t count = pread(fd_, &header_, sizeof header_, 0);
  if (count < 0) {
    return Cause(errno == ESPIPE ? "it is not a regular file" : describe_errno(errno));
  }
  const Cause cause =
      why_unreadable(format, {reinterpret_cast<const char*>(&header_), static_cast<size_t>(count)});
  if (cause.empty()) {
    rewind();
  }
  return cause;
}

void RecordReader::close() {
  platform::close_kept(fd_);
  record_ = {};
}

void RecordReader::advance() {
  if (kind() != trace::Kind::kNone) {
    read_record();
  }
}

void RecordReader::rewind() {
  offset_ = sizeof header_;
  unread_ = {};
  stream_.start(header_);
  read_record();
}

Cause RecordReader::damage() const {
  return stream_.damage().empty() ? Cause()
                                  : Cause().format("it is corrupt at byte %" PRIu64 ": %s",
                                                   stream_.offset(), stream_.damage().c_str());
}

void RecordReader::read_record() {
  const auto source = [this](char* data, size_t size) { return read(data, size); };
  record_ = stream_.next(source).value_or(trace::RawRecord{});
}

size_t RecordReader::read(char* data, size_t size) {
  size_t done = 0;
  while (done < size) {
    if (unread_.empty()) {
      const platform::NoCancellation no_cancellation;
      const ssize_t count = pread(fd_, buffer_.data(), buffer_.size(), static_cast<off_t>(offset_));
      if (count <= 0) {
        break;
      }
      unread_ = {buffer_.data(), static_cast<size_t>(count)};
      offset_ += count;
    }
    const size_t part = std::min(size - done, unread_.size());
    std::copy_n(unread_.begin(), part, data + done);
    unread_.remove_prefix(part);
    done += part;
  }
  return done;
}

}  // namespace drts::output
