// Files for the readers to read.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <string>
#include <string_view>

#include <gtest/gtest.h>

namespace drts::testing {

// A file with the given bytes, which lasts as long as this object.
class MemoryFile {
 public:
  explicit MemoryFile(std::string_view bytes)
      : fd_(memfd_create("drts-test", MFD_CLOEXEC)), path_("/proc/self/fd/" + std::to_string(fd_)) {
    EXPECT_EQ(write(fd_, bytes.data(), bytes.size()), static_cast<ssize_t>(bytes.size()));
  }
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile() { close(fd_); }

  const char* path() const { return path_.c_str(); }

 private:
  int fd_;
  std::string path_;
};

inline std::string sample(const char* name) {
  return std::string(DRTS_SAMPLES_DIR "/") + name;
}

}  // namespace drts::testing
