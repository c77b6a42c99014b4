#include "support/files.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <memory>
#include <optional>
#include <random>
#include <set>

#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {

namespace fs = std::filesystem;

namespace {

// After `-o /dev/stdout >> log`, the log must keep what it had.
std::optional<int> standard_stream_of(const struct stat& file) {
  for (const int fd : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat stream{};
    if (fstat(fd, &stream) == 0 && stream.st_dev == file.st_dev && stream.st_ino == file.st_ino) {
      return fd;
    }
  }
  return std::nullopt;
}

// Writes a new file beside the target, and renames it. Returns false if the old file may be written
// but not replaced: its folder is another user's, or it is mounted by itself, as in a container.
bool replace_by_draft(const std::string& path, std::string_view bytes, const struct stat* old) {
  const auto refuse_unless_pinned = [&] {
    if (old == nullptr || (errno != EACCES && errno != EPERM && errno != EROFS && errno != EBUSY)) {
      throw_errno("cannot write " + quote(path));
    }
  };
  const fs::path target = target_of(path);
  const fs::path draft = target.parent_path() / format(".drts-%08x", std::random_device()());
  const FileDescriptor file(open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (file.get() < 0) {
    refuse_unless_pinned();
    return false;
  }
  const std::unique_ptr<const char, decltype(&unlink)> removal(draft.c_str(), unlink);
  if (old != nullptr) {
    // Only root may give a file away, and not every file system has permissions.
    [[maybe_unused]] const int result = fchown(file.get(), old->st_uid, old->st_gid);
    fchmod(file.get(), old->st_mode & ACCESSPERMS);
  }
  write_all(file, bytes, quote(path));
  if (fsync(file.get()) != 0) {
    throw_errno("cannot write " + quote(path));
  }
  if (rename(draft.c_str(), target.c_str()) != 0) {
    refuse_unless_pinned();
    return false;
  }
  return true;
}

// The room is taken first, so that a full disk leaves the old bytes.
void write_in_place(const std::string& path, std::string_view bytes) {
  const FileDescriptor file = open_file(path, O_WRONLY);
  if (rlimit limit{}; getrlimit(RLIMIT_FSIZE, &limit) == 0 && bytes.size() > limit.rlim_cur) {
    throw_errno("cannot write " + quote(path), EFBIG);
  }
  if (fallocate(file.get(), FALLOC_FL_KEEP_SIZE, 0, std::ssize(bytes)) != 0 &&
      (errno == ENOSPC || errno == EDQUOT)) {
    throw_errno("cannot write " + quote(path));
  }
  write_all(file, bytes, quote(path));
  if (ftruncate(file.get(), std::ssize(bytes)) != 0 || fsync(file.get()) != 0) {
    throw_errno("cannot write " + quote(path));
  }
}

}  // namespace

FileDescriptor::~FileDescriptor() {
  if (fd_ >= 0) {
    close(fd_);
  }
}

SocketPair make_socket_pair() {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw_errno("cannot make a socket");
  }
  const SocketPair lowest{FileDescriptor(ends[0]), FileDescriptor(ends[1])};
  const auto raised = [](const FileDescriptor& end) {
    FileDescriptor copy(fcntl(end.get(), F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
    if (copy.get() < 0) {
      throw_errno("cannot make a socket");
    }
    return copy;
  };
  return {raised(lowest.near), raised(lowest.far)};
}

static std::set<std::string>& live_folders() {
  static std::set<std::string> paths;
  return paths;
}

TemporaryFolder::TemporaryFolder() {
  const char* variable = std::getenv("TMPDIR");
  const fs::path parent = variable != nullptr && *variable != '\0' ? variable : "/tmp";
  path_ = fs::absolute(parent / "drts.XXXXXX");
  if (mkdtemp(path_.data()) == nullptr) {
    throw_errno("cannot make a temporary folder in " + quote(parent.native()));
  }
  live_folders().insert(path_);
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
  live_folders().erase(path_);
}

void TemporaryFolder::remove_inherited() {
  std::error_code ignored;
  for (const std::string& path : live_folders()) {
    fs::remove_all(path, ignored);
  }
}

std::string installation_prefix() {
  return fs::read_symlink("/proc/self/exe").parent_path().parent_path();
}

FileDescriptor open_file(const std::string& path, int flags) {
  FileDescriptor file(open(path.c_str(), flags | O_CLOEXEC, 0666));
  if (file.get() < 0) {
    throw_errno("cannot open " + quote(path));
  }
  return file;
}

FileDescriptor open_unnamed_file() {
  const TemporaryFolder folder;
  return open_file(folder.file("unnamed"), O_RDWR | O_CREAT);
}

void write_all(const FileDescriptor& file, std::string_view bytes, const std::string& what) {
  while (!bytes.empty()) {
    const ssize_t count = write(file.get(), bytes.data(), bytes.size());
    if (count < 0) {
      throw_errno("cannot write " + what);
    }
    bytes.remove_prefix(static_cast<size_t>(count));
  }
}

std::string target_of(const std::string& path) {
  constexpr int kMostLinks = 40;  // As in Linux.
  std::error_code error;
  fs::path target = fs::absolute(path, error);
  for (int i = 0; i < kMostLinks && fs::is_symlink(target, error); ++i) {
    target = target.parent_path() / fs::read_symlink(target, error);
  }
  return fs::weakly_canonical(target, error);
}

void check_writable(const std::string& path) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (fs::is_directory(status) || path.ends_with('/')) {
    throw_errno("cannot write " + quote(path), EISDIR);
  }
  if (!fs::status_known(status) || path.empty()) {
    throw_errno("cannot write " + quote(path), error.value());
  }
  const fs::path tested =
      fs::exists(status) ? fs::path(path) : fs::path(target_of(path)).parent_path() / ".";
  if (access(tested.c_str(), W_OK) != 0) {
    throw_errno("cannot write " + quote(path));
  }
}

void replace_file(const std::string& path, std::string_view bytes) {
  check_writable(path);
  struct stat old{};
  const bool exists = stat(path.c_str(), &old) == 0;
  if (const std::optional<int> stream = exists ? standard_stream_of(old) : std::nullopt) {
    std::fflush(stdout);
    write_all(FileDescriptor(dup(*stream)), bytes, quote(path));
  } else if (exists && !S_ISREG(old.st_mode)) {
    write_all(open_file(path, O_WRONLY), bytes, quote(path));
  } else if (!replace_by_draft(path, bytes, exists ? &old : nullptr)) {
    write_in_place(path, bytes);
  }
}

void copy_contents(const std::string& from, const std::string& to) {
  const FileDescriptor source = open_file(from, O_RDONLY);
  const size_t size = fs::file_size(from);
  if (size == 0) {
    replace_file(to, {});
    return;
  }
  void* const pages = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, source.get(), 0);
  if (pages == MAP_FAILED) {
    throw_errno("cannot read " + quote(from));
  }
  const auto unmap = [size](char* bytes) { munmap(bytes, size); };
  const std::unique_ptr<char, decltype(unmap)> bytes(static_cast<char*>(pages), unmap);
  replace_file(to, {bytes.get(), size});
}

}  // namespace drts::tool
