#include "explore/folder_image.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <fstream>
#include <ranges>
#include <vector>

namespace drts::tool::explore {
namespace {

namespace fs = std::filesystem;

// It is held in memory, and compared before each run.
constexpr off_t kMostBytes = off_t{256} << 20;

// Its mode is 0 if there is no such file.
struct stat status_of(const fs::path& path) {
  struct stat status{};
  lstat(path.c_str(), &status);
  return status;
}

bool is_same_file(const struct stat& a, const struct stat& b) {
  return a.st_ino == b.st_ino && (a.st_mode & S_IFMT) == (b.st_mode & S_IFMT);
}

// All but kept/, and each folder before what is in it.
std::vector<fs::path> paths_in(const fs::path& folder) {
  std::vector<fs::path> paths;
  for (const char* part : {"files", "marks", "views"}) {
    paths.push_back(folder / part);
    paths.insert(paths.end(), fs::recursive_directory_iterator(folder / part), {});
  }
  return paths;
}

std::optional<std::string> contents_of(const fs::path& path, const struct stat& status) {
  if (!S_ISREG(status.st_mode)) {
    return S_ISLNK(status.st_mode) ? fs::read_symlink(path).string() : "";
  }
  std::string bytes(static_cast<size_t>(status.st_size), '\0');
  return bytes.empty() || std::ifstream(path).read(bytes.data(), status.st_size)
             ? std::optional(std::move(bytes))
             : std::nullopt;
}

// For the sandbox's own marks and views, whose inodes do not matter.
bool make_like(const fs::path& path, mode_t mode, const std::string& target) {
  return (S_ISDIR(mode)   ? mkdir(path.c_str(), S_IRWXU)
          : S_ISLNK(mode) ? symlink(target.c_str(), path.c_str())
                          : mknod(path.c_str(), mode, 0)) == 0;
}

}  // namespace

std::optional<FolderImage> FolderImage::of(const std::string& folder) try {
  FolderImage image(folder);
  off_t bytes = 0;
  for (const fs::path& path : paths_in(folder)) {
    const struct stat status = status_of(path);
    bytes += status.st_size;
    std::optional<std::string> contents =
        bytes <= kMostBytes ? contents_of(path, status) : std::nullopt;
    if (!contents) {
      return std::nullopt;
    }
    image.entries_[path] = {status, std::move(*contents)};
    if (!S_ISDIR(status.st_mode) && image.is_programs(path)) {
      fs::create_directories(image.kept_place(status.st_ino).parent_path());
    }
  }
  return image;
} catch (const fs::filesystem_error&) {
  return std::nullopt;
}

bool FolderImage::restore() const try {
  clear_strays();
  for (const auto& [path, entry] : entries_) {
    if (!put_back(path, entry)) {
      return false;
    }
  }
  for (const auto& [path, entry] : entries_) {
    unlink(kept_place(entry.status.st_ino).c_str());
    const std::array times{entry.status.st_atim, entry.status.st_mtim};
    utimensat(AT_FDCWD, path.c_str(), times.data(), AT_SYMLINK_NOFOLLOW);
  }
  return true;
} catch (const fs::filesystem_error&) {
  return false;
}

bool FolderImage::is_programs(const fs::path& path) const {
  return path.native().starts_with((folder_ / "files").native());
}

fs::path FolderImage::kept_place(ino_t inode) const {
  return folder_ / "kept" / std::to_string(inode) / "file";
}

// One of the image's files that a run has moved goes where those that it has removed are.
void FolderImage::clear_strays() const {
  const std::vector<fs::path> paths = paths_in(folder_);
  for (const fs::path& path : paths | std::views::reverse) {
    const struct stat status = status_of(path);
    const auto known = entries_.find(path);
    if (known == entries_.end() || !is_same_file(known->second.status, status)) {
      linkat(AT_FDCWD, path.c_str(), AT_FDCWD, kept_place(status.st_ino).c_str(), 0);
      fs::remove(path);
    }
  }
}

bool FolderImage::put_back(const fs::path& path, const Entry& entry) const {
  const struct stat& old = entry.status;
  if (status_of(path).st_mode == 0 &&
      !(is_programs(path)
            ? linkat(AT_FDCWD, kept_place(old.st_ino).c_str(), AT_FDCWD, path.c_str(), 0) == 0
            : make_like(path, old.st_mode, entry.contents))) {
    return false;
  }
  const struct stat now = status_of(path);
  if (S_ISREG(old.st_mode) &&
      (now.st_size != old.st_size || contents_of(path, now) != entry.contents)) {
    fs::permissions(path, fs::perms::owner_read | fs::perms::owner_write);
    if (!(std::ofstream(path) << entry.contents << std::flush)) {
      return false;
    }
  }
  return now.st_uid == old.st_uid && now.st_gid == old.st_gid &&
         (S_ISLNK(old.st_mode) || chmod(path.c_str(), old.st_mode & ALLPERMS) == 0);
}

}  // namespace drts::tool::explore
