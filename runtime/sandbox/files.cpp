#include "sandbox/files.h"

#include <sys/sysmacros.h>

#include <cstdio>

#include "sandbox/copy.h"
#include "sandbox/folder.h"
#include "sandbox/listing.h"
#include "sandbox/spare_stack.h"
#include "sandbox/state.h"

namespace drts::sandbox {
namespace {

// The program must be refused what the recorded run was refused.
int check_access(const char* path, int access) {
  return static_cast<int>(system_call(SYS_faccessat, AT_FDCWD, path, access));
}

// For adding or removing the entry.
int prepare_parent(const Entry& entry) {
  Entry parent;
  int error = look_up(AT_FDCWD, Path(entry.parent()).append('/').c_str(), true, parent);
  if (error == 0 && !is_kernel_setting(entry.path.view())) {
    error = check_access(parent.real_path().c_str(), W_OK | X_OK);
  }
  return error != 0 ? error : copy_folders(entry.parent());
}

int hide_live(const Entry& entry) {
  return entry.is_live ? set_mark(entry.path.view(), Mark::kGone) : 0;
}

// /dev/null, zero, full, random and urandom.
bool is_harmless_device(const Entry& entry, bool writes) {
  const dev_t device = status_of(entry.real_path().c_str()).special_device;
  const unsigned number = minor(device);
  return S_ISCHR(entry.mode) && major(device) == 1 &&
         (number == 3 || number == 5 || number == 7 || (!writes && (number == 8 || number == 9)));
}

bool is_written_elsewhere(const char* path) {
  const int fd = open_file(path, O_RDONLY | O_NONBLOCK);
  const bool is_written = is_open_elsewhere(fd).value_or(false);
  system_call(SYS_close, fd);
  return is_written;
}

bool only_reads(int flags) {
  return (flags & O_PATH) != 0 || (flags & (O_ACCMODE | O_CREAT | O_TRUNC)) == O_RDONLY;
}

bool may_name_process(const char* path) {
  return path != nullptr && std::string_view(path).starts_with("/proc/");
}

bool ends_in_dot(const char* path) {
  return base_name(path) == "." || base_name(path) == "..";
}

bool is_within(const Entry& inner, const Entry& outer) {
  const std::string_view path = inner.path.view();
  return path.starts_with(outer.path.view()) && slice(path, outer.path.size()).starts_with('/');
}

// Why `from` cannot take the place of `to`, which exists.
int check_replacement(const Entry& from, const Entry& to) {
  if (S_ISDIR(from.mode) != S_ISDIR(to.mode)) {
    return S_ISDIR(to.mode) ? -EISDIR : -ENOTDIR;
  }
  return S_ISDIR(to.mode) && !is_empty(to) ? -ENOTEMPTY : 0;
}

int move(Entry& from, Entry& to, unsigned flags) {
  int error = prepare_parent(from);
  error = error != 0 ? error : prepare_parent(to);
  error = error != 0 ? error : copy_tree(from);
  error = error != 0 || (flags & RENAME_EXCHANGE) == 0 ? error : copy_tree(to);
  if (error == 0) {
    keep_if_wanted(private_path(to.path.view()));
    error = static_cast<int>(system_call(SYS_renameat2, AT_FDCWD,
                                         private_path(from.path.view()).c_str(), AT_FDCWD,
                                         private_path(to.path.view()).c_str(), flags));
  }
  error = error != 0 ? error : hide_live(from);
  return error != 0 ? error : hide_live(to);
}

int remove_entry(int folder, const char* path, int flags) {
  Entry entry;
  if (const int error = look_up(folder, path, false, entry); error != 0 || entry.mode == 0) {
    return error != 0 ? error : -ENOENT;
  }
  if ((flags & ~AT_REMOVEDIR) != 0) {
    return -EINVAL;
  }
  if (S_ISDIR(entry.mode) != (flags == AT_REMOVEDIR)) {
    return S_ISDIR(entry.mode) ? -EISDIR : -ENOTDIR;
  }
  if (S_ISDIR(entry.mode) && (ends_in_dot(path) || !is_empty(entry))) {
    return base_name(path) == "." ? -EINVAL : -ENOTEMPTY;
  }
  long error = prepare_parent(entry);
  if (error == 0 && entry.is_private) {
    keep_if_wanted(private_path(entry.path.view()));
    error = system_call(SYS_unlinkat, AT_FDCWD, private_path(entry.path.view()).c_str(), flags);
  }
  return error != 0 ? static_cast<int>(error) : hide_live(entry);
}

int rename_entry(int from_folder, const char* from, int to_folder, const char* to, unsigned flags) {
  Entry source;
  Entry target;
  int error = look_up(from_folder, from, false, source);
  error = error != 0 ? error : look_up(to_folder, to, false, target);
  if (error != 0) {
    return error;
  }
  const bool swaps = (flags & RENAME_EXCHANGE) != 0;
  if (source.mode == 0 || (swaps && target.mode == 0)) {
    return -ENOENT;
  }
  if (ends_in_dot(from) || ends_in_dot(to) || source.path.empty()) {
    return -EBUSY;
  }
  if (target.mode != 0 && (flags & RENAME_NOREPLACE) != 0) {
    return -EEXIST;
  }
  if (source.path.view() == target.path.view()) {
    return 0;
  }
  if (is_within(target, source) || is_within(source, target)) {
    return is_within(target, source) || swaps ? -EINVAL : -ENOTEMPTY;
  }
  error = target.mode != 0 && !swaps ? check_replacement(source, target) : 0;
  return error != 0 ? error : move(source, target, flags);
}

bool rebind(int fd) {
  Path path;
  const Status file = status_of(fd);
  if (file.mode == 0) {
    return true;  // The call will fail by itself.
  }
  if (read_link(link_of(fd).c_str(), path) != 0) {
    return false;
  }
  const bool is_ours = strip_folder(path);
  if (!path.view().starts_with('/') || (is_ours && !S_ISDIR(file.mode)) ||
      path.view().starts_with("/memfd:")) {
    return true;
  }
  // The name may have gone to another file since, and standard output must stay what it is.
  Entry entry;
  if (look_up(AT_FDCWD, path.c_str(), false, entry) != 0 ||
      (!is_ours && (!entry.is_live || (control(fd, F_GETFL) & O_ACCMODE) != O_RDONLY))) {
    return false;
  }
  const Route route(AT_FDCWD, path.c_str(), Use::kChange, false);
  return route.error() == 0 && !route.goes_nowhere() &&
         (status_of(fd).is_same(status_of(route.path())) || reopen(fd, route.path()));
}

}  // namespace

bool has_changes() {
  return has_folder();
}

bool is_private(int fd) {
  Path path;
  return has_folder() && read_link(link_of(fd).c_str(), path) == 0 && strip_folder(path);
}

void make_way_for(int folder, const char* path) {
  const std::string_view whole = path;
  for (size_t end = whole.find('/', 1); end != std::string_view::npos;
       end = whole.find('/', end + 1)) {
    const Path above(slice(whole, 0, end));
    if (const Route route(folder, above.c_str(), Use::kCreate, false); route.error() == 0) {
      system_call(SYS_mkdirat, folder, route.path(), S_IRWXU);
    }
  }
  remove(folder, path, 0);
}

bool is_kernel_setting(std::string_view path) {
  return path.starts_with("/sys/") || path.starts_with("/proc/");
}

Route::Route(int folder, const char* path, Use use, bool follows) : given_(path) {
  const bool reads = use == Use::kRead || use == Use::kList;
  if (!is_on || (reads && !has_folder() && !may_name_process(path))) {
    return;
  }
  error_ = on_spare_stack([&] {
    Entry entry;
    if (const std::optional<int> error = find(folder, follows, reads, entry)) {
      goes_nowhere_ = !reads && entry.kind == Entry::Kind::kOutput;
      return *error;
    }
    return reads                 ? read(entry, use == Use::kList)
           : use == Use::kCreate ? create(entry)
                                 : change(entry, use == Use::kWrite, true);
  });
}

Route::Route(int folder, const char* path, int flags) : given_(path) {
  const bool is_new = (flags & (O_CREAT | O_EXCL)) == (O_CREAT | O_EXCL);
  if (!is_on) {
    return;
  }
  error_ = on_spare_stack([&] {
    Entry entry;
    const bool follows = !is_new && (flags & O_NOFOLLOW) == 0;
    if (const std::optional<int> error = find(folder, follows, only_reads(flags), entry)) {
      return *error;
    }
    return is_new && entry.mode != 0 ? -EEXIST : open(entry, flags);
  });
}

// Gives the error, or 0, if that settles the route.
std::optional<int> Route::find(int folder, bool follows, bool only_reads, Entry& entry) {
  if (const int error = look_up(folder, given_, follows, entry)) {
    // The kernel knows best what is wrong with a live path, and takes longer ones.
    return only_reads && !entry.is_diverted ? 0 : error;
  }
  if (entry.kind == Entry::Kind::kNamed) {
    return std::nullopt;
  }
  if (entry.is_diverted) {
    other_ = entry.path;
  }
  return 0;
}

int Route::read(const Entry& entry, bool lists) {
  if (entry.mode == 0) {
    return -ENOENT;
  }
  if (lists && S_ISDIR(entry.mode) && entry.is_live && entry.is_private) {
    return make_listing(entry, other_);
  }
  // Otherwise the given path stays, since qemu-user answers for some, such as /proc/self/exe.
  if (entry.is_diverted || entry.is_private) {
    other_ = entry.real_path();
  }
  return 0;
}

int Route::create(const Entry& entry) {
  if (entry.mode != 0) {
    return -EEXIST;
  }
  const int error = prepare_parent(entry);
  other_ = private_path(entry.path.view()).append(entry.must_be_folder ? "/" : "");
  return error;
}

int Route::change(Entry& entry, bool writes, bool keeps_data) {
  if (entry.mode == 0) {
    return -ENOENT;
  }
  if (!entry.is_private &&
      (S_ISCHR(entry.mode) || S_ISBLK(entry.mode) || is_kernel_setting(entry.path.view()))) {
    goes_nowhere_ = is_sealed;
    return 0;
  }
  int error = writes && !entry.is_private ? check_access(entry.live_path(), W_OK) : 0;
  error = error != 0 ? error : copy_entry(entry, keeps_data);
  other_ = private_path(entry.path.view());
  return error == 0 && S_ISDIR(entry.mode) && !writes ? set_mark(entry.path.view(), Mark::kOwn)
                                                      : error;
}

int Route::open(Entry& entry, int flags) {
  if (entry.mode == 0) {
    return (flags & (O_CREAT | O_PATH)) == O_CREAT ? create(entry) : -ENOENT;
  }
  const int access = flags & O_ACCMODE;
  const bool writes = (flags & O_PATH) == 0 && (access != O_RDONLY || (flags & O_TRUNC) != 0);
  if (S_ISDIR(entry.mode) && (flags & O_TMPFILE) == O_TMPFILE) {
    return change(entry, true, true);
  }
  const bool is_device = S_ISCHR(entry.mode) || (S_ISBLK(entry.mode) && writes) ||
                         (S_ISFIFO(entry.mode) && !entry.is_private);
  if (!is_sealed && !entry.is_private && (is_device || is_kernel_setting(entry.path.view()))) {
    return read(entry, false);
  }
  // What a peer writes there is an input, and the program may wait for it.
  if (!is_sealed && !entry.is_private && access == O_RDWR && (flags & O_TRUNC) == 0 &&
      S_ISREG(entry.mode) && is_written_elsewhere(entry.live_path())) {
    shares_live_object = true;
    return read(entry, false);
  }
  if (is_device && (flags & O_PATH) == 0 && !is_harmless_device(entry, writes)) {
    other_ = Path(kNowhere);
    return 0;
  }
  if (!writes || !S_ISREG(entry.mode)) {
    return read(entry, false);
  }
  if (!is_kernel_setting(entry.path.view()) || entry.is_private) {
    return change(entry, true, (flags & O_TRUNC) == 0);
  }
  // One that is to be read too shows what the setting was when it was opened.
  if (access == O_RDWR && make_folder() == 0) {
    other_ = view_path(entry.path.view());
    make_way_to(other_);
    system_call(SYS_unlinkat, AT_FDCWD, other_.c_str(), 0);
    if (copy_data(entry.live_path(), other_.c_str()) == 0) {
      return 0;
    }
  }
  other_ = Path(kNowhere);
  return check_access(entry.live_path(), W_OK);
}

int remove(int folder, const char* path, int flags) {
  return on_spare_stack([&] { return remove_entry(folder, path, flags); });
}

int rename(int from_folder, const char* from, int to_folder, const char* to, unsigned flags) {
  return on_spare_stack([&] { return rename_entry(from_folder, from, to_folder, to, flags); });
}

bool make_private(int fd) {
  return on_spare_stack([&] { return rebind(fd) ? 1 : 0; }) != 0;
}

void update_listing(int fd) {
  const Route route(fd, ".", Use::kList, true);
  if (route.error() == 0 && route.path()[0] == '/') {
    replace_descriptor(fd, open_file(route.path(), O_RDONLY | O_DIRECTORY));
  }
}

int resolve(const char* path, Path& resolved) {
  return on_spare_stack([&] {
    Entry entry;
    const int error = look_up(AT_FDCWD, path, true, entry);
    resolved = Path(entry.live_path());
    return error == 0 && entry.mode == 0 ? -ENOENT : error;
  });
}

}  // namespace drts::sandbox
