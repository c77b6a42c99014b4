#include "sandbox/folder.h"

#include <sys/random.h>

#include <atomic>

#include "drts/format/text_file.h"
#include "output/message.h"
#include "platform/real_function.h"
#include "sandbox/state.h"

namespace drts::sandbox {
namespace {

constexpr std::string_view kFiles = "/files";
constexpr std::string_view kViews = "/views/";
constexpr size_t kHashDigits = 16;

constinit Path parent;
constinit Path folder;
constinit int parent_error = 0;
constinit std::atomic<bool> is_made = false;
constinit std::atomic_flag is_announced;
constinit bool tells_place = false;

int make_one(const char* path) {
  const long result = system_call(SYS_mkdirat, AT_FDCWD, path, S_IRWXU);
  return result == -EEXIST ? 0 : static_cast<int>(result);
}

// Anyone may have made something of this name before.
int prepare_parent(const char* temporary) {
  const int fd = open_file(temporary, O_PATH | O_DIRECTORY);
  if (fd < 0) {
    parent.append(temporary);
    return fd;
  }
  if (read_link(link_of(fd).c_str(), parent) != 0) {
    parent = Path(temporary);
  }
  system_call(SYS_close, fd);
  const auto user = static_cast<uid_t>(DRTS_REAL(geteuid)());
  parent.format("/drts-replays-%u", user);
  if (parent.size() > Path::kCapacity / 2) {
    return -ENAMETOOLONG;
  }
  if (const int error = make_one(parent.c_str())) {
    return error;
  }
  const Status found = status_of(parent.c_str());
  const bool is_safe =
      S_ISDIR(found.mode) && found.owner == user && (found.mode & (S_IWGRP | S_IWOTH)) == 0;
  return is_safe ? 0 : -EACCES;
}

Path mark_path(std::string_view path, Mark mark) {
  return Path(folder).format("/marks/%016" PRIx64 ".%s", hash_text(path),
                             mark == Mark::kGone ? "gone" : "own");
}

}  // namespace

void choose_folder(const char* temporary, bool is_quiet) {
  tells_place = !is_quiet;
  parent_error = prepare_parent(temporary != nullptr && *temporary != '\0' ? temporary : "/tmp");
  // A process id comes round again, and is the same in every container.
  uint32_t salt = 0;
  system_call(SYS_getrandom, &salt, sizeof salt, GRND_NONBLOCK);
  folder.format("%s/%ld-%08" PRIx32, parent.c_str(), system_call(SYS_getpid), salt);
}

const char* parent_folder() {
  return parent_error == 0 ? parent.c_str() : nullptr;
}

int make_folder() {
  if (is_made) {
    return 0;
  }
  int error = parent_error;
  for (const char* part : {"", "/files", "/marks", "/views"}) {
    error = error != 0 ? error : make_one(Path(folder).append(part).c_str());
  }
  is_made = error == 0;
  if (is_announced.test_and_set()) {
    return error;
  }
  const int saved_errno = errno;
  const char* const whose = is_sealed ? "replay" : "run";
  if (error != 0) {
    output::error("the %s's changes to files fail, as it cannot make its folder in '%s': %s", whose,
                  parent.c_str(), describe_errno(-error));
    output::detail("set TMPDIR to a folder where you can write");
  } else if (tells_place) {
    output::note("the %s's changes to files go to %s", whose, private_path("").c_str());
  }
  errno = saved_errno;
  return error;
}

bool has_folder() {
  return is_made;
}

size_t longest_path() {
  return Path::kCapacity - std::min(folder.size() + kViews.size() + kHashDigits, Path::kCapacity);
}

Path private_path(std::string_view path) {
  Path result = folder;
  result.append(kFiles).append(path);
  return result;
}

Path view_path(std::string_view path) {
  Path result = folder;
  result.append(kViews).format("%016" PRIx64, hash_text(path)).append(path);
  return result;
}

bool strip_folder(Path& path) {
  if (!path.view().starts_with(folder.view())) {
    return false;
  }
  const std::string_view rest = slice(path.view(), folder.size());
  if (!rest.starts_with(kFiles) && !rest.starts_with(kViews)) {
    return false;
  }
  const std::string_view inner =
      slice(rest, rest.starts_with(kFiles) ? kFiles.size() : kViews.size() + kHashDigits);
  path = Path(inner.empty() ? "/" : inner);
  return true;
}

void keep_if_wanted(const Path& file) {
  if (const Status status = status_of(file.c_str()); status.mode != 0) {
    system_call(SYS_linkat, AT_FDCWD, file.c_str(), AT_FDCWD,
                Path(folder).format("/kept/%" PRIu64 "/file", status.inode).c_str(), 0);
  }
}

int set_mark(std::string_view path, Mark mark) {
  const int fd = open_file(mark_path(path, mark).c_str(), O_WRONLY | O_CREAT, S_IRUSR | S_IWUSR);
  system_call(SYS_close, fd);
  return std::min(fd, 0);
}

bool has_mark(std::string_view path, Mark mark) {
  return has_folder() && status_of(mark_path(path, mark).c_str()).mode != 0;
}

}  // namespace drts::sandbox
