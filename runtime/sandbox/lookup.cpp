#include "sandbox/lookup.h"

#include <climits>
#include "drts/format/number.h"
#include "sandbox/folder.h"
#include "sandbox/state.h"

namespace drts::sandbox {
namespace {

constexpr int kMostLinks = 40;

void go_to_root(Entry& entry) {
  entry.path.clear();
  entry.mode = S_IFDIR;
  entry.is_live = true;
  entry.is_private = has_folder();
}

int path_of(int folder, Path& path) {
  if (folder != AT_FDCWD) {
    const Status status = status_of(folder);
    return status.error != 0      ? status.error
           : S_ISDIR(status.mode) ? read_link(link_of(folder).c_str(), path)
                                  : -ENOTDIR;
  }
  std::array<char, Path::kCapacity> buffer{};
  const long size = system_call(SYS_getcwd, buffer.data(), buffer.size());
  path.append(buffer.data());
  return size == -ERANGE ? -ENAMETOOLONG : static_cast<int>(std::min(size, 0L));
}

// The links in /proc/self/fd lead to their file even where their text does not.
Entry::Kind kind_of_link(std::string_view link, std::string_view target, bool is_private) {
  if (!link.starts_with(Text<31>().format("/proc/%ld/", system_call(SYS_getpid)).view())) {
    return Entry::Kind::kNamed;
  }
  if (!is_private && (link.ends_with("/fd/1") || link.ends_with("/fd/2"))) {
    return Entry::Kind::kOutput;
  }
  return !target.starts_with('/') || target.ends_with(" (deleted)") ? Entry::Kind::kNameless
                                                                    : Entry::Kind::kNamed;
}

// Makes `rest` the absolute path that is left when the link has been replaced with its text.
int follow(Entry& link, std::string_view after, Path& rest) {
  Path target;
  if (const int error = read_link(link.real_path().c_str(), target)) {
    return error;
  }
  const bool is_private = strip_folder(target);
  link.is_diverted |= is_private;
  if (after.empty()) {
    link.kind = kind_of_link(link.path.view(), target.view(), is_private);
  }
  Path whole(target.view().starts_with('/') ? "" : link.parent());
  rest = whole.append('/').append(target.view()).append(after);
  return 0;
}

// In /proc, the program's name for itself or a thread may not be the kernel's.
int descend_by_real_id(Entry& entry, std::string_view name) {
  const std::string_view path = entry.path.view();
  const bool has_ids = path == "/proc" || (path.starts_with("/proc/") && path.ends_with("/task"));
  const std::optional<int64_t> id = has_ids ? parse_integer(name, 1, INT_MAX) : std::nullopt;
  if (!id || real_id == nullptr || real_id(static_cast<long>(*id)) == *id) {
    return descend(entry, name);
  }
  entry.is_diverted = true;
  return descend(entry, Text<15>().format("%ld", real_id(static_cast<long>(*id))).view());
}

// Goes from the root as far as the end, a link to follow or a "..". After either of the last two,
// `rest` is another path to the same place, and the result is -EAGAIN.
int walk(Path& rest, bool follows, int& links, Entry& entry) {
  go_to_root(entry);
  for (std::string_view left = rest.view(); !left.empty();) {
    const std::string_view name = slice(left, 1, left.find('/', 1));
    left = slice(left, 1 + name.size());
    if (name.empty()) {
      continue;
    }
    if (!S_ISDIR(entry.mode)) {
      return entry.mode == 0 ? -ENOENT : -ENOTDIR;
    }
    if (name == "..") {
      rest = Path(entry.parent()).append(left);
      return -EAGAIN;
    }
    if (const int error = name == "." ? 0 : descend_by_real_id(entry, name)) {
      return error;
    }
    if (S_ISLNK(entry.mode) && (follows || !left.empty())) {
      const int error = ++links > kMostLinks ? -ELOOP : follow(entry, left, rest);
      return error != 0 || entry.kind != Entry::Kind::kNamed ? error : -EAGAIN;
    }
  }
  entry.must_be_folder = rest.view().ends_with('/');
  return entry.must_be_folder && entry.mode != 0 && !S_ISDIR(entry.mode) ? -ENOTDIR : 0;
}

}  // namespace

// A live folder keeps its identity when the program only changes what is in it.
Path Entry::real_path() const {
  const bool shows_live =
      !is_private || (S_ISDIR(mode) && is_live && !has_mark(path.view(), Mark::kOwn));
  return shows_live ? Path(live_path()) : private_path(path.view());
}

int descend(Entry& entry, std::string_view name) {
  if (entry.path.append('/').append(name).size() >= longest_path()) {
    return -ENAMETOOLONG;
  }
  const std::string_view path = entry.path.view();
  const bool is_hidden = !entry.is_live || (entry.is_private && has_mark(path, Mark::kGone));
  const Status own = entry.is_private ? status_of(private_path(path).c_str()) : Status{};
  const Status live = is_hidden ? Status{} : status_of(entry.path.c_str());
  entry.is_private = own.mode != 0;
  entry.is_live = live.mode != 0;
  entry.mode = entry.is_private ? own.mode : live.mode;
  entry.is_diverted |= is_hidden || (entry.is_private && (!S_ISDIR(own.mode) || !entry.is_live));
  if (entry.mode != 0) {
    return 0;
  }
  return own.error != 0 && own.error != -ENOENT ? own.error
         : live.error != -ENOENT                ? live.error
                                                : 0;
}

int look_up(int folder, const char* path, bool follows, Entry& entry) {
  if (path == nullptr || *path == '\0') {
    return path == nullptr ? -EFAULT : -ENOENT;
  }
  Path rest;
  if (const int error = *path == '/' ? 0 : path_of(folder, rest)) {
    return error;
  }
  entry.is_diverted = strip_folder(rest.append(*path == '/' ? "" : "/").append(path));
  int error = -EAGAIN;
  for (int links = 0; error == -EAGAIN;) {
    error = rest.size() >= longest_path() ? -ENAMETOOLONG : walk(rest, follows, links, entry);
  }
  return error;
}

}  // namespace drts::sandbox
