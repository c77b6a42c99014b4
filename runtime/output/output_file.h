// A file that the runtime writes, opened before main so that a bad path stops the program at once.
#pragma once

#include <sys/stat.h>

#include <cstdint>
#include <optional>

namespace drts::output {

// False, with errno set, past the limit on a file's size. The kernel would say so with a fatal
// signal.
bool may_grow_to(uint64_t size);

class OutputFile {
 public:
  // Opens or creates the file, and keeps what it holds. Returns false with errno set.
  bool open(const char* path, int access, mode_t mode);

  // Takes over a descriptor that has no name. Returns false for -1.
  bool adopt(int fd);

  // Lets only its owner read it, whatever it allowed before. Returns false with errno set.
  bool make_private() const;

  // False if another process has the file for itself, until it ends.
  bool take_alone() const;

  // Closes the file, and removes it if `open` made it.
  void abandon();
  void close();

  // False once the program has closed the descriptor, even if the number is in use again.
  bool is_open() const;
  bool is_regular() const { return S_ISREG(identity_.st_mode); }
  bool is_same_file(const char* path) const;

  int fd() const { return fd_.value_or(-1); }
  const char* path() const { return path_; }

 private:
  bool matches(const struct stat& other) const {
    return other.st_dev == identity_.st_dev && other.st_ino == identity_.st_ino;
  }

  const char* path_ = nullptr;
  std::optional<int> fd_;  // So that all is zero at first, and takes no room in the executable.
  bool created_ = false;
  struct stat identity_{};
};

}  // namespace drts::output
