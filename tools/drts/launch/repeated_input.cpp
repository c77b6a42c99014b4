#include "launch/repeated_input.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>

#include "support/diagnostics.h"

namespace drts::tool {
namespace {

// An endless input must not fill the disk.
constexpr size_t kMaxCopyBytes = size_t{256} << 20;
constexpr int kSilenceMs = 2000;

FileDescriptor copy_of_input() {
  FileDescriptor copy = open_unnamed_file();
  std::array<char, 1 << 16> buffer{};
  bool warned = false;
  for (size_t total = 0; total <= kMaxCopyBytes;) {
    pollfd input{STDIN_FILENO, POLLIN, 0};
    if (poll(&input, 1, warned ? -1 : kSilenceMs) == 0) {
      print_warning(
          "waiting for the end of standard input, which every run is to get; add '< /dev/null' if "
          "the program reads none");
      warned = true;
      continue;
    }
    const ssize_t count = read(STDIN_FILENO, buffer.data(), buffer.size());
    if (count < 0) {
      throw_errno("cannot read standard input");
    }
    if (count == 0) {
      lseek(copy.get(), 0, SEEK_SET);
      return copy;
    }
    write_all(copy, {buffer.data(), static_cast<size_t>(count)}, "a copy of standard input");
    total += static_cast<size_t>(count);
  }
  throw Error("standard input is longer than the limit of 256 MiB for a pipe; give it as a file");
}

FileDescriptor seekable_input() {
  struct stat input{};
  if (fstat(STDIN_FILENO, &input) != 0 || isatty(STDIN_FILENO) != 0) {
    return open_file("/dev/null", O_RDONLY);
  }
  return S_ISREG(input.st_mode) ? FileDescriptor(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0))
                                : copy_of_input();
}

}  // namespace

RepeatedInput::RepeatedInput(const std::optional<std::string>& path)
    : file_(path ? open_file(*path, O_RDONLY) : seekable_input()),
      start_(lseek(file_.get(), 0, SEEK_CUR)) {}

int RepeatedInput::rewind() const {
  if (lseek(file_.get(), start_, SEEK_SET) < 0) {
    throw_errno("cannot rewind standard input");
  }
  return file_.get();
}

}  // namespace drts::tool
