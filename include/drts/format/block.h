// How a trace or a recording holds its records.
//
// A *block* is a BlockHeader, the bits of record_codec.h, and the texts that are stored as they
// are. A *chapter* is a run of blocks that can be read without those before it: it starts with a
// fresh codec and, but for the first, with the blocks of a recap.h. The headers are the index. A
// search by halves finds any time, since a header can be told from other bytes by its checksum.
#pragma once

#include <cstddef>

#include "drts/format/checksum.h"
#include "drts/format/record_codec.h"

namespace drts::trace {

struct BlockHeader {
  enum class Mark : uint16_t { kNone = 0, kRecords = 0xb10c, kRecap = 0xca9e };

  // A block ends with the record that takes it to either of these. So a file that is cut loses
  // little more than the page where that happened.
  static constexpr size_t kFullBytes = 4096;
  static constexpr size_t kFullRecords = 8192;

  static constexpr size_t kMostCoded =
      kFullBytes + RecordCodec::kMostBits * BitEncoder::kMostBytesPerBit;
  static constexpr size_t kMostLiterals = kFullBytes + RecordCodec::kMaxText;

  size_t body_size() const { return size_t{coded_size} + literal_size; }

  uint32_t right_checksum(uint32_t salt) const {
    return checksum_of({reinterpret_cast<const char*>(this), offsetof(BlockHeader, checksum)},
                       salt);
  }

  bool is_sound(uint32_t salt) const {
    return (mark == Mark::kRecords || mark == Mark::kRecap) && checksum == right_checksum(salt) &&
           records <= kFullRecords && coded_size <= kMostCoded && literal_size <= kMostLiterals;
  }

  Mark mark;
  uint16_t records;
  uint16_t coded_size;
  uint16_t literal_size;
  uint64_t
      position;     // Where its first record would be in a flat file. A recap takes no room there.
  int64_t time_ns;  // That of the records before it.
  uint32_t flat_size;  // Of its records.
  uint32_t back;       // How many bytes before it its chapter begins.
  uint32_t body_checksum;
  uint32_t checksum;
};
static_assert(sizeof(BlockHeader) == 40);

inline constexpr size_t kMostBlockBytes =
    sizeof(BlockHeader) + BlockHeader::kMostCoded + BlockHeader::kMostLiterals;

}  // namespace drts::trace
