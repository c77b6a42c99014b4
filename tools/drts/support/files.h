// Files that clean up after themselves. Each function throws Error if it fails.
#pragma once

#include <string>
#include <string_view>
#include <utility>

namespace drts::tool {

class FileDescriptor {
 public:
  explicit FileDescriptor(int fd) : fd_(fd) {}
  FileDescriptor(FileDescriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
  ~FileDescriptor();

  int get() const { return fd_; }

 private:
  int fd_;
};

// Two ends of a stream. Neither takes the place of a standard stream that is closed.
struct SocketPair {
  FileDescriptor near;
  FileDescriptor far;
};

SocketPair make_socket_pair();

// A private folder under $TMPDIR, which is removed with all that is in it.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  // For a forked child whose parent has died: removes the folders that the parent had at the fork.
  static void remove_inherited();

  // Absolute, so that it stays valid if the program changes its directory.
  std::string file(std::string_view name) const { return path_ + "/" + std::string(name); }

 private:
  std::string path_;
};

// The folder above the running command's bin/, in an installation or in the build tree.
std::string installation_prefix();

// `flags` are those of open(2).
FileDescriptor open_file(const std::string& path, int flags);

// A file that has no name, so that nothing is left of it however this process ends.
FileDescriptor open_unnamed_file();

void write_all(const FileDescriptor& file, std::string_view bytes, const std::string& what);

// The file that writing to `path` makes or changes, at the end of any links. It need not exist.
std::string target_of(const std::string& path);

// Finds out before a long run, and without touching the file, that it could not be written after.
void check_writable(const std::string& path);

// Leaves a regular file as it was unless all of `bytes` could be written, and keeps its
// permissions and the links to it. A device, a pipe or standard output is written to.
void replace_file(const std::string& path, std::string_view bytes);

// As replace_file, with the contents of the regular file `from`.
void copy_contents(const std::string& from, const std::string& to);

}  // namespace drts::tool
