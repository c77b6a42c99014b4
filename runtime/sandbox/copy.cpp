#include "sandbox/copy.h"

#include "platform/own_descriptor.h"
#include "sandbox/folder.h"

namespace drts::sandbox {
namespace {

// A copy may have another owner than its original, so it gets no set-id bits.
void copy_attributes(const Status& live, const char* to) {
  system_call(SYS_fchownat, AT_FDCWD, to, live.owner, live.group, AT_SYMLINK_NOFOLLOW);
  if (!S_ISLNK(live.mode)) {
    const mode_t needed = S_ISDIR(live.mode) ? S_IRWXU : 0;
    system_call(SYS_fchmodat, AT_FDCWD, to, (live.mode & (ACCESSPERMS | S_ISVTX)) | needed);
  }
  system_call(SYS_utimensat, AT_FDCWD, to, live.times.data(), AT_SYMLINK_NOFOLLOW);
}

long copy_link(const char* from, const char* to) {
  Path target;
  const int error = read_link(from, target);
  return error != 0 ? error : system_call(SYS_symlinkat, target.c_str(), AT_FDCWD, to);
}

long pour(int source, int copy) {
  constexpr size_t kAtOnce = size_t{1} << 30;
  long count = 0;
  while ((count = system_call(SYS_sendfile, copy, source, 0, kAtOnce)) > 0) {
  }
  if (count == 0) {
    return 0;
  }
  // Not every file system can send, and not past 2 GiB on a 32-bit target.
  std::array<char, 1024> buffer{};
  while ((count = system_call(SYS_read, source, buffer.data(), buffer.size())) > 0) {
    if (const long written = system_call(SYS_write, copy, buffer.data(), count); written != count) {
      return written < 0 ? written : -ENOSPC;
    }
  }
  return count;
}

}  // namespace

int copy_data(const char* from, const char* to) {
  const int copy = open_file(to, O_WRONLY | O_CREAT | O_EXCL, S_IRUSR | S_IWUSR);
  long error = std::min(copy, 0);
  if (copy >= 0 && from != nullptr) {
    const int source = open_file(from, O_RDONLY | O_NONBLOCK);
    error = source < 0 ? source : pour(source, copy);
    system_call(SYS_close, source);
    if (error != 0) {
      system_call(SYS_unlinkat, AT_FDCWD, to, 0);
    }
  }
  system_call(SYS_close, copy);
  return static_cast<int>(error);
}

int copy_folders(std::string_view path) {
  if (const int error = make_folder()) {
    return error;
  }
  for (size_t end = 0; end < path.size();) {
    end = path.find('/', end + 1);
    const Path live(slice(path, 0, end));
    const Path copy = private_path(live.view());
    const long result = system_call(SYS_mkdirat, AT_FDCWD, copy.c_str(), S_IRWXU);
    if (result == 0) {
      copy_attributes(status_of(live.c_str()), copy.c_str());
    } else if (result != -EEXIST) {
      return static_cast<int>(result);
    }
  }
  return 0;
}

int copy_entry(Entry& entry, bool keeps_data) {
  if (S_ISDIR(entry.mode) || entry.is_private) {
    const int error = entry.is_private ? 0 : copy_folders(entry.path.view());
    entry.is_private = error == 0;
    return error;
  }
  if (const int error = copy_folders(entry.parent())) {
    return error;
  }
  const char* const from = entry.live_path();
  const Status live = status_of(from);
  const Path to = private_path(entry.path.view());
  const long result = S_ISREG(live.mode)   ? copy_data(keeps_data ? from : nullptr, to.c_str())
                      : S_ISLNK(live.mode) ? copy_link(from, to.c_str())
                                           : system_call(SYS_mknodat, AT_FDCWD, to.c_str(),
                                                         live.mode, live.special_device);
  // Another thread may have been first.
  if (result != 0 && result != -EEXIST) {
    return static_cast<int>(result);
  }
  entry.is_private = true;
  for_each_descriptor([&](int fd) {
    if (S_ISREG(live.mode) && live.is_same(status_of(fd)) && !platform::is_kept(fd) &&
        (control(fd, F_GETFL) & O_ACCMODE) == O_RDONLY) {
      reopen(fd, to.c_str());
    }
  });
  copy_attributes(live, to.c_str());
  return 0;
}

// NOLINTNEXTLINE(misc-no-recursion)
int copy_tree(Entry& entry, int depth) {
  int error = depth < 0 ? -EXDEV : copy_entry(entry);
  if (error != 0 || !S_ISDIR(entry.mode) || !entry.is_live) {
    return error;
  }
  // NOLINTNEXTLINE(misc-no-recursion)
  const bool is_read = for_each_name(entry.live_path(), [&](std::string_view name) {
    Entry child = entry;
    error = error != 0 ? error : descend(child, name);
    if (error == 0 && child.mode != 0) {
      error = copy_tree(child, depth - 1);
    }
  });
  return is_read ? error : -EACCES;
}

}  // namespace drts::sandbox
