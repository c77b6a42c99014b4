#include "trace/block_index.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "drts/format/block.h"
#include "support/files.h"

namespace drts::tool {
namespace {

using trace::BlockHeader;

struct Block {
  uint64_t offset;
  BlockHeader header;
};

class BlockFinder {
 public:
  BlockFinder(int fd, const trace::FileHeader& header) : fd_(fd), salt_(header.salt) {
    struct stat file{};
    size_ = fstat(fd, &file) == 0 ? file.st_size : 0;
  }

  // The last whole block that has no record before it from that time on.
  std::optional<Block> last_before(int64_t time_ns) const {
    std::optional<Block> found;
    for (uint64_t low = sizeof(trace::FileHeader), high = size_; low < high;) {
      const uint64_t middle = low + (high - low) / 2;
      const std::optional<Block> block = first_in(middle, high);
      if (block && block->header.time_ns < time_ns) {
        found = block;
        low = block->offset + 1;
      } else {
        high = middle;
      }
    }
    return found;
  }

 private:
  std::optional<Block> first_in(uint64_t begin, uint64_t end) const {
    std::array<char, BlockHeader::kFullBytes> bytes{};
    for (uint64_t offset = begin; offset < end;) {
      const ssize_t count = pread(fd_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
      if (count < static_cast<ssize_t>(sizeof(BlockHeader))) {
        break;
      }
      for (ssize_t at = 0; at + sizeof(BlockHeader) <= static_cast<size_t>(count) && offset < end;
           ++at, ++offset) {
        BlockHeader header{};
        std::memcpy(&header, &bytes[at], sizeof header);
        if (header.is_sound(salt_) && offset + sizeof header + header.body_size() <= size_ &&
            header.back <= offset - sizeof(trace::FileHeader)) {
          return Block{offset, header};
        }
      }
    }
    return std::nullopt;
  }

  int fd_;
  uint32_t salt_;
  uint64_t size_;
};

}  // namespace

uint64_t find_chapter(int fd, const trace::FileHeader& header, int64_t time_ns) {
  const std::optional<Block> block = BlockFinder(fd, header).last_before(time_ns);
  return block ? block->offset - block->header.back : sizeof header;
}

uint64_t flat_bytes_before(int fd, const trace::FileHeader& header, int64_t time_ns) {
  const std::optional<Block> block = BlockFinder(fd, header).last_before(time_ns);
  return block ? block->header.position + block->header.flat_size : 0;
}

uint64_t flat_size_of(const std::string& path) {
  const FileDescriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  trace::FileHeader header{};
  return pread(file.get(), &header, sizeof header, 0) == sizeof header
             ? std::max<uint64_t>(flat_bytes_before(file.get(), header, INT64_MAX), sizeof header)
             : 0;
}

}  // namespace drts::tool
