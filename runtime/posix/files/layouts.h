// The structs that describe a file or a file system, in a form that is the same on every target.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace drts::posix {

// On a 32-bit target, each of the three kinds of stat has a layout of its own.
enum class Layout : uint8_t {
  kStat,
  kStat64,
  kStatTime64,
  kStatx,
  kStatfs,
  kStatfs64,
  kStatvfs,
  kStatvfs64
};

// A time is its seconds, and then its nanoseconds.
enum Field : uint8_t {
  kDevice,
  kInode,
  kMode,
  kLinks,
  kOwner,
  kGroup,
  kSpecialDevice,
  kSize,
  kBlockSize,
  kBlocks,
  kAccessed,
  kModified = kAccessed + 2,
  kChanged = kModified + 2,
  kBorn = kChanged + 2,
  kMask = kBorn + 2,
  kFields,
};
using Fields = std::array<int64_t, kFields>;

// Copies members to the fields in their order, or back.
class FieldCopier {
 public:
  FieldCopier(Fields& fields, bool to_struct) : fields_(fields), to_struct_(to_struct) {}

  template <typename... Members>
  void copy(Members&... members) {
    (copy_one(members), ...);
  }

  // `Unit` tells apart the files in which `struct stat` means different things.
  template <typename Status, int Unit = 0>
  void copy_status(void* object) {
    auto& s = *static_cast<Status*>(object);
    copy(s.st_dev, s.st_ino, s.st_mode, s.st_nlink, s.st_uid, s.st_gid, s.st_rdev, s.st_size,
         s.st_blksize, s.st_blocks, s.st_atim.tv_sec, s.st_atim.tv_nsec, s.st_mtim.tv_sec,
         s.st_mtim.tv_nsec, s.st_ctim.tv_sec, s.st_ctim.tv_nsec);
  }

 private:
  template <typename Member>
  void copy_one(Member& member) {
    int64_t& field = fields_[next_++];
    if (to_struct_) {
      member = static_cast<Member>(field);
    } else {
      field = static_cast<int64_t>(member);
    }
  }

  Fields& fields_;
  bool to_struct_;
  size_t next_ = 0;
};

// For every layout but kStatTime64, which is the runtime's own struct stat.
void copy_fields(Layout layout, void* object, FieldCopier copier);

}  // namespace drts::posix
