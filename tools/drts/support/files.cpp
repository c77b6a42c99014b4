#include "support/files.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <filesystem>

#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {

namespace fs = std::filesystem;

FileDescriptor::~FileDescriptor() {
  if (fd_ >= 0) {
    close(fd_);
  }
}

TemporaryFolder::TemporaryFolder() {
  const char* variable = std::getenv("TMPDIR");
  const fs::path parent = variable != nullptr && *variable != '\0' ? variable : "/tmp";
  path_ = fs::absolute(parent / "drts.XXXXXX");
  if (mkdtemp(path_.data()) == nullptr) {
    throw_errno("cannot make a temporary folder in " + quote(parent.native()));
  }
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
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

void check_writable(const std::string& path) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  if (fs::is_directory(status)) {
    throw_errno("cannot write " + quote(path), EISDIR);
  }
  const fs::path tested =
      fs::exists(status) ? fs::path(path) : fs::absolute(path).parent_path() / ".";
  if (access(tested.c_str(), W_OK) != 0) {
    throw_errno("cannot write " + quote(path));
  }
}

void replace_file(const std::string& path, std::string_view bytes) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    write_all(open_file(path, O_WRONLY), bytes, quote(path));
    return;
  }
  check_writable(path);
  const std::string target = fs::weakly_canonical(path);
  const std::string draft = target + ".drts-" + std::to_string(getpid());
  try {
    const FileDescriptor file = open_file(draft, O_WRONLY | O_CREAT | O_EXCL);
    write_all(file, bytes, quote(path));
    if (fs::exists(status)) {
      fs::permissions(draft, status.permissions(), ignored);
    }
    if (fsync(file.get()) != 0 || rename(draft.c_str(), target.c_str()) != 0) {
      throw_errno("cannot write " + quote(path));
    }
  } catch (...) {
    fs::remove(draft, ignored);
    throw;
  }
}

void copy_contents(const std::string& from, const std::string& to) {
  const FileDescriptor source = open_file(from, O_RDONLY);
  const FileDescriptor target = open_file(to, O_WRONLY | O_CREAT | O_TRUNC);
  std::array<char, 1 << 16> buffer{};
  while (const ssize_t count = read(source.get(), buffer.data(), buffer.size())) {
    if (count < 0) {
      throw_errno("cannot read " + quote(from));
    }
    write_all(target, {buffer.data(), static_cast<size_t>(count)}, quote(to));
  }
}

}  // namespace drts::tool
