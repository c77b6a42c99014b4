#include "sandbox/listing.h"

#include "sandbox/folder.h"

namespace drts::sandbox {
namespace {

// 0 if the folder has no such entry.
mode_t type_of(Entry folder, std::string_view name) {
  return descend(folder, name) == 0 ? folder.mode & S_IFMT : 0;
}

// It may visit a name twice.
template <typename Visit>
void for_each_entry(const Entry& folder, Visit visit) {
  const auto visit_if_there = [&](std::string_view name) {
    if (const mode_t type = type_of(folder, name)) {
      visit(name, type);
    }
  };
  if (folder.is_live) {
    for_each_name(folder.live_path(), visit_if_there);
  }
  if (folder.is_private) {
    for_each_name(private_path(folder.path.view()).c_str(), visit_if_there);
  }
}

long make_placeholder(const char* path, mode_t type) {
  if (S_ISDIR(type)) {
    return system_call(SYS_mkdirat, AT_FDCWD, path, S_IRWXU);
  }
  if (S_ISLNK(type)) {
    return system_call(SYS_symlinkat, kNowhere, AT_FDCWD, path);
  }
  // It may take a privilege to make a device.
  const long result = system_call(SYS_mknodat, AT_FDCWD, path, type, 0);
  return result == -EPERM ? system_call(SYS_mknodat, AT_FDCWD, path, S_IFREG, 0) : result;
}

}  // namespace

bool is_empty(const Entry& folder) {
  bool has_entry = false;
  for_each_entry(folder, [&](std::string_view, mode_t) { has_entry = true; });
  return !has_entry;
}

void make_way_to(const Path& view) {
  const std::string_view path = view.view();
  for (size_t end = path.find('/', 1); end != std::string_view::npos;
       end = path.find('/', end + 1)) {
    system_call(SYS_mkdirat, AT_FDCWD, Path(slice(path, 0, end)).c_str(), S_IRWXU);
  }
}

// The program may still be reading the last one, so what has not changed stays in its place.
int make_listing(const Entry& folder, Path& listing) {
  listing = view_path(folder.path.view());
  make_way_to(listing.append('/'));
  for_each_name(listing.c_str(), [&](std::string_view name) {
    const Path old = Path(listing).append(name);
    if (const mode_t type = status_of(old.c_str()).mode & S_IFMT; type != type_of(folder, name)) {
      system_call(SYS_unlinkat, AT_FDCWD, old.c_str(), S_ISDIR(type) ? AT_REMOVEDIR : 0);
    }
  });
  long error = 0;
  for_each_entry(folder, [&](std::string_view name, mode_t type) {
    const long result = make_placeholder(Path(listing).append(name).c_str(), type);
    error = result == 0 || result == -EEXIST ? error : result;
  });
  return static_cast<int>(error);
}

}  // namespace drts::sandbox
