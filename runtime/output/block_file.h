// Puts records into a file as blocks and chapters.
#pragma once

#include "drts/format/block.h"
#include "drts/format/recap.h"
#include "output/spool.h"

namespace drts::output {

// What a file is to hold.
struct FilePlan {
  trace::FileHeader header;
  int64_t last_ns;  // Chapters may go once they are this much older than the newest.
};

class BlockFile {
 public:
  // The file has only its header, and `recap` is empty. `spool` is told when the disk is awaited.
  BlockFile(int fd, const FilePlan& plan, trace::Recap& recap, Spool& spool)
      : fd_(fd), plan_(plan), recap_(recap), spool_(spool) {}

  void add(const trace::RawRecord& record);
  // Ends the block, so that the file has every record.
  void flush();

  // Once it is set, nothing more is written. It is an errno, or Spool::kFileChanged.
  int error() const { return error_; }

 private:
  struct Place {
    uint64_t offset;
    int64_t time_ns;
  };

  void pack(const trace::RawRecord& record, trace::BlockHeader::Mark mark);
  bool ends_chapter(const trace::RawRecord& record) const;
  void begin_chapter();
  void drop_before(uint64_t offset);
  bool is_untouched() const;
  void write_at(uint64_t offset, std::string_view bytes);

  int fd_;
  FilePlan plan_;
  trace::Recap& recap_;
  Spool& spool_;
  int error_ = 0;

  uint64_t size_ = sizeof(trace::FileHeader);
  uint64_t position_ = size_;
  int64_t time_ns_ = 0;
  uint64_t chapter_offset_ = size_;
  uint64_t recap_size_ = 0;
  Place next_start_{size_, 0};  // The chapter with which the file is to begin when it is next cut.

  trace::BlockHeader header_{};
  std::array<char, trace::kMostBlockBytes> block_{};
  std::array<char, trace::BlockHeader::kMostLiterals> literals_{};
  trace::BitEncoder encoder_{block_.data() + sizeof header_, literals_.data()};
  trace::RecordCodec codec_;
};

}  // namespace drts::output
