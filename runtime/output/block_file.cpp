#include "output/block_file.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "platform/real_time.h"

namespace drts::output {

using trace::BlockHeader;
using trace::RawRecord;

void BlockFile::add(const RawRecord& record) {
  pack(record, BlockHeader::Mark::kRecords);
  recap_.take(record);
  if (ends_chapter(record)) {
    begin_chapter();
  }
}

void BlockFile::pack(const RawRecord& record, BlockHeader::Mark mark) {
  if (header_.records++ == 0) {
    header_.mark = mark;
    header_.position = position_;
    header_.time_ns = time_ns_;
  }
  codec_.code(encoder_, record);
  if (mark == BlockHeader::Mark::kRecords) {
    header_.flat_size += record.flat_size();
    position_ += record.flat_size();
    time_ns_ = std::max(time_ns_, record.time());
  }
  if (header_.records == BlockHeader::kFullRecords ||
      encoder_.coded_size() + encoder_.literal_size() >= BlockHeader::kFullBytes) {
    flush();
  }
}

void BlockFile::flush() {
  if (header_.records == 0) {
    return;
  }
  encoder_.finish();
  header_.coded_size = static_cast<uint16_t>(encoder_.coded_size());
  header_.literal_size = static_cast<uint16_t>(encoder_.literal_size());
  char* const body = block_.data() + sizeof header_;
  std::copy_n(literals_.data(), header_.literal_size, body + header_.coded_size);
  header_.back = static_cast<uint32_t>(size_ - chapter_offset_);
  header_.body_checksum = checksum_of({body, header_.body_size()});
  header_.checksum = header_.right_checksum(plan_.header.salt);
  std::memcpy(block_.data(), &header_, sizeof header_);

  spool_.writing_since = platform::monotonic_now().value;
  if (error_ == 0 && !is_untouched()) {
    error_ = Spool::kFileChanged;
  }
  write_at(size_, {block_.data(), sizeof header_ + header_.body_size()});
  spool_.writing_since = 0;
  size_ += sizeof header_ + header_.body_size();
  header_ = {};
  encoder_ = {body, literals_.data()};
}

// A short chapter is quick to search, but its recap must stay a small part of it.
bool BlockFile::ends_chapter(const RawRecord& record) const {
  constexpr uint64_t kLeast = 16 << 10;
  constexpr uint64_t kMost = 256 << 20;
  constexpr uint64_t kRecaps = 16;
  const uint64_t size = size_ - chapter_offset_;
  const bool ends_slice =
      record.kind == trace::Kind::kSwitch || plan_.header.magic == recording::kMagic;
  return size >= kMost || (ends_slice && size >= std::max(kLeast, kRecaps * recap_size_));
}

void BlockFile::begin_chapter() {
  flush();
  if (time_ns_ - next_start_.time_ns >= plan_.last_ns) {
    spool_.writing_since = platform::monotonic_now().value;
    drop_before(next_start_.offset);
    spool_.writing_since = 0;
    next_start_ = {size_, time_ns_};
  }
  chapter_offset_ = size_;
  codec_.reset();
  recap_.give([this](const RawRecord& record) { pack(record, BlockHeader::Mark::kRecap); });
  flush();
  recap_size_ = size_ - chapter_offset_;
}

// In place, so that the file keeps its links, its owner and its locks.
void BlockFile::drop_before(uint64_t offset) {
  uint64_t kept = sizeof(trace::FileHeader);
  if (offset == kept) {
    return;
  }
  while (offset < size_ && error_ == 0) {
    const ssize_t count = pread(fd_, block_.data(), block_.size(), static_cast<off_t>(offset));
    if (count <= 0) {
      error_ = count < 0 ? errno : Spool::kFileChanged;
      return;
    }
    write_at(kept, {block_.data(), static_cast<size_t>(count)});
    offset += count;
    kept += count;
  }
  if (error_ == 0 && ftruncate(fd_, static_cast<off_t>(kept)) != 0) {
    error_ = errno;
  }
  size_ = kept;
}

// Whether nothing else has written to the file. The size alone would miss a file that was emptied
// just before the last write.
bool BlockFile::is_untouched() const {
  struct stat file{};
  trace::FileHeader header{};
  return fstat(fd_, &file) == 0 && std::cmp_equal(file.st_size, size_) &&
         pread(fd_, &header, sizeof header, 0) == sizeof header &&
         header.magic == plan_.header.magic && header.salt == plan_.header.salt;
}

void BlockFile::write_at(uint64_t offset, std::string_view bytes) {
  while (!bytes.empty() && error_ == 0) {
    const ssize_t count = pwrite(fd_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0) {
      error_ = errno;
      return;
    }
    bytes.remove_prefix(static_cast<size_t>(count));
    offset += count;
  }
}

}  // namespace drts::output
