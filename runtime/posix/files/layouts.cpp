// This file sees the structs as a program does that asks for no wide types.
#undef _FILE_OFFSET_BITS
#undef _TIME_BITS

#include "posix/files/layouts.h"

#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/sysmacros.h>
#include <sys/vfs.h>

namespace drts::posix {
namespace {

void copy_extended(struct statx& s, FieldCopier& copier) {
  dev_t device = makedev(s.stx_dev_major, s.stx_dev_minor);
  dev_t special = makedev(s.stx_rdev_major, s.stx_rdev_minor);
  copier.copy(device, s.stx_ino, s.stx_mode, s.stx_nlink, s.stx_uid, s.stx_gid, special, s.stx_size,
              s.stx_blksize, s.stx_blocks, s.stx_atime.tv_sec, s.stx_atime.tv_nsec,
              s.stx_mtime.tv_sec, s.stx_mtime.tv_nsec, s.stx_ctime.tv_sec, s.stx_ctime.tv_nsec,
              s.stx_btime.tv_sec, s.stx_btime.tv_nsec, s.stx_mask);
  s.stx_dev_major = major(device);
  s.stx_dev_minor = minor(device);
  s.stx_rdev_major = major(special);
  s.stx_rdev_minor = minor(special);
}

template <typename System>
void copy_system(void* object, FieldCopier& copier) {
  auto& s = *static_cast<System*>(object);
  copier.copy(s.f_bsize, s.f_frsize, s.f_blocks, s.f_bfree, s.f_bavail, s.f_files, s.f_ffree);
  if constexpr (requires { s.f_namelen; }) {
    copier.copy(s.f_type, s.f_namelen, s.f_flags, s.f_fsid.__val[0], s.f_fsid.__val[1]);
  } else {
    copier.copy(s.f_favail, s.f_namemax, s.f_flag, s.f_fsid);
  }
}

}  // namespace

void copy_fields(Layout layout, void* object, FieldCopier copier) {
  switch (layout) {
    case Layout::kStat:
      return copier.copy_status<struct stat>(object);
    case Layout::kStatx:
      return copy_extended(*static_cast<struct statx*>(object), copier);
    case Layout::kStatfs:
      return copy_system<struct statfs>(object, copier);
    case Layout::kStatfs64:
      return copy_system<struct statfs64>(object, copier);
    case Layout::kStatvfs:
      return copy_system<struct statvfs>(object, copier);
    case Layout::kStatvfs64:
      return copy_system<struct statvfs64>(object, copier);
    default:
      return copier.copy_status<struct stat64>(object);
  }
}

}  // namespace drts::posix
