// The sandbox's own system calls. They pass by the interceptors, are no cancellation points, use no
// heap, and give -errno.
#pragma once

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <optional>

#include "drts/format/text.h"
#include "platform/system_call.h"

namespace drts::sandbox {

// Shorter than PATH_MAX, since several lie on the stack of a task, which may be small.
using Path = Text<1023>;

inline constexpr const char* kNowhere = "/dev/null";

using platform::system_call;

struct Status {
  int error = 0;
  mode_t mode = 0;  // 0 if there is no such file.
  uid_t owner = 0;
  gid_t group = 0;
  dev_t device = 0;
  uint64_t inode = 0;
  dev_t special_device = 0;
  uint32_t links = 0;
  uint64_t size = 0;
  int64_t modified_ns = 0;
  std::array<long, 4> times{};  // As utimensat takes them.

  bool is_same(const Status& other) const {
    return mode != 0 && device == other.device && inode == other.inode;
  }
};

// The arguments are those of statx.
Status status_at(int folder, const char* path, int flags);

// Of a symbolic link itself.
Status status_of(const char* path);
Status status_of(int fd);

int open_file(const char* path, int flags, mode_t mode = 0);
long control(int fd, int command, long argument = 0);
int read_link(const char* path, Path& target);

// Whether the regular file is open by another description than this one's. If `fd` only reads, only
// one that can write counts. Nothing if Linux does not tell, as for another user's file.
std::optional<bool> is_open_elsewhere(int fd);

// Its name in /proc.
Text<31> link_of(int fd);

// Makes `fd` what `other` is, and closes that. Does nothing if `other` is an error.
void replace_descriptor(int fd, int other);

// Makes `fd` a descriptor of the file at `path`, with the flags and the offset that it has.
bool reopen(int fd, const char* path);

// Calls visit(name) for all but "." and "..". Returns false if the folder cannot be read.
template <typename Visit>
bool for_each_name(const char* folder, Visit visit) {
  const int fd = open_file(folder, O_RDONLY | O_DIRECTORY);
  alignas(dirent64) std::array<char, 512> buffer{};
  long size = 0;
  while ((size = system_call(SYS_getdents64, fd, buffer.data(), buffer.size())) > 0) {
    for (long at = 0; at < size;) {
      const auto* const entry = reinterpret_cast<const dirent64*>(buffer.data() + at);
      if (const std::string_view name = entry->d_name; name != "." && name != "..") {
        visit(name);
      }
      at += entry->d_reclen;
    }
  }
  system_call(SYS_close, fd);
  return size == 0;
}

// It may also visit numbers that are not open.
template <typename Visit>
void for_each_descriptor(Visit visit) {
  constexpr int kUsualLimit = 1024;
  const auto visit_name = [&](std::string_view name) {
    int fd = 0;
    for (const char digit : name) {
      fd = fd * 10 + (digit - '0');
    }
    visit(fd);
  };
  if (!for_each_name("/proc/self/fd", visit_name)) {
    for (int fd = 0; fd < kUsualLimit; ++fd) {
      visit(fd);
    }
  }
}

}  // namespace drts::sandbox
