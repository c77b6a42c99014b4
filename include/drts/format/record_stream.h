// Takes the records out of a trace or a recording of any version, in constant memory.
#pragma once

#include "drts/format/binary_file.h"
#include "drts/format/block.h"

namespace drts::trace {

// Zeroed memory is one that has not started.
class RecordStream {
 public:
  static bool has_blocks(const FileHeader& header) {
    return header.version >= (header.magic == recording::kMagic ? 3 : 2);
  }

  // The reads go on at `offset`: after the file's header, or at a chapter. That one's recap is
  // given, and no other.
  void start(const FileHeader& header, uint64_t offset = sizeof(FileHeader)) {
    file_ = header;
    next_offset_ = offset;
    offset_ = position_ = offset;
    block_ = {};
    is_first_block_ = gives_recap_ = true;
    damage_.clear();
  }

  // read(data, size) gives the count, which is less only at the file's end. The record lasts until
  // the next call. Nothing comes after the last one that is whole and sound.
  template <typename Read>
  std::optional<RawRecord> next(Read read) {
    const auto read_all = [&](void* data, size_t size) {
      next_offset_ += size;
      return read(static_cast<char*>(data), size) == size;
    };
    const std::optional<RawRecord> record =
        has_blocks(file_) ? next_in_blocks(read_all) : next_flat(read_all);
    position_ += record && block_.mark != BlockHeader::Mark::kRecap ? record->flat_size() : 0;
    return record;
  }

  // Of the last record, or its block.
  uint64_t offset() const { return offset_; }
  // Where the next record would be in a flat file.
  uint64_t position() const { return position_; }
  // Why no record came, or nothing if the file just ends.
  const Cause& damage() const { return damage_; }

 private:
  // Far more than any name, path or list of weights.
  static constexpr uint32_t kMaxFlatText = 1 << 16;

  template <typename ReadAll>
  std::optional<RawRecord> next_flat(ReadAll read_all) {
    offset_ = next_offset_;
    RecordHeader header{};
    if (!read_all(&header, sizeof header) || header.kind == Kind::kNone) {
      return std::nullopt;
    }
    if (header.text_size > kMaxFlatText) {
      damage_.format("a record claims %" PRIu32 " bytes of text", header.text_size);
      return std::nullopt;
    }
    const RawRecord record{header.kind,
                           {buffer_.data(), header.body_size},
                           {buffer_.data() + header.body_size, header.text_size}};
    return read_all(buffer_.data(), record.flat_size() - sizeof header) ? std::optional(record)
                                                                        : std::nullopt;
  }

  template <typename ReadAll>
  std::optional<RawRecord> next_in_blocks(ReadAll read_all) {
    for (;;) {
      while (block_.records == 0) {
        if (!read_block(read_all)) {
          return std::nullopt;
        }
      }
      --block_.records;
      const std::optional<RawRecord> record = codec_.code(decoder_);
      if (!record) {
        damage_.append("a block does not hold its records");
      }
      if (!record || gives_recap_ || block_.mark != BlockHeader::Mark::kRecap) {
        return record;
      }
    }
  }

  template <typename ReadAll>
  bool read_block(ReadAll read_all) {
    const uint64_t back = block_.back + (next_offset_ - offset_);
    offset_ = next_offset_;
    BlockHeader block{};
    // After a loss of power, a file may end in zeros.
    if (!read_all(&block, sizeof block) ||
        (block.mark == BlockHeader::Mark::kNone && block.checksum == 0)) {
      return false;
    }
    const bool is_sound = block.is_sound(file_.salt);
    if (is_sound && !read_all(buffer_.data(), block.body_size())) {
      return false;
    }
    if (!is_sound || block.body_checksum != checksum_of({buffer_.data(), block.body_size()})) {
      damage_.append("a checksum is wrong");
      return false;
    }
    if (is_first_block_ && block.mark == BlockHeader::Mark::kRecap) {
      position_ = block.position;
    }
    if (block.position != position_ || (block.back != 0 && block.back != back)) {
      damage_.append("a part is missing, or out of place");
      return false;
    }
    if (block.back == 0) {
      codec_.reset();
    }
    is_first_block_ = false;
    gives_recap_ &= block.mark == BlockHeader::Mark::kRecap;
    decoder_ = {{buffer_.data(), block.coded_size},
                {buffer_.data() + block.coded_size, block.literal_size}};
    block_ = block;
    return true;
  }

  FileHeader file_{};
  uint64_t offset_ = 0;
  uint64_t next_offset_ = 0;
  uint64_t position_ = 0;
  Cause damage_;

  BlockHeader block_{};  // With the records that are left.
  bool is_first_block_ = false;
  bool gives_recap_ = false;
  BitDecoder decoder_;
  RecordCodec codec_;

  std::array<char, RawRecord::flat_size(UINT16_MAX + kMaxFlatText)> buffer_{};
  static_assert(sizeof buffer_ >= kMostBlockBytes);
};

}  // namespace drts::trace
