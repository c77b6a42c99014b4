// ftw and nftw. No recording would keep what libc's find, nor would they see the sandbox's changes.
#include <ftw.h>

#include "core/mix.h"
#include "host/export.h"
#include "platform/pool.h"
#include "platform/real_function.h"
#include "posix/files/file_inputs.h"
#include "posix/files/redirect.h"
#include "sandbox/files.h"

namespace drts::posix {
namespace {

using sandbox::Path;
using sandbox::Route;
using sandbox::Use;

// The function of ftw ignores the last argument. Which kind of struct stat it takes depends on the
// symbol, and so does the function that fills one in.
using Visit = int (*)(const char*, const void*, int, FTW*);
using StatusAt = int (*)(int, const char*, void*, int);
using Walk = int (*)(const char*, Visit, int, int);

// The folders that a walk has come to: a hash table that is never more than half full.
class FolderSet {
 public:
  FolderSet() = default;
  FolderSet(const FolderSet&) = delete;
  FolderSet& operator=(const FolderSet&) = delete;
  ~FolderSet() { unmap(slots_); }

  // Returns false if there is no memory.
  bool reserve_one_more() {
    constexpr size_t kLeastSlots = 128;
    if (2 * count_ < slots_.size()) {
      return true;
    }
    const size_t size = std::max(kLeastSlots, 2 * slots_.size());
    auto* const larger = static_cast<Slot*>(platform::map_zeros(size * sizeof(Slot)));
    if (larger == nullptr) {
      return false;
    }
    const std::span<Slot> old = std::exchange(slots_, {larger, size});
    for (const Slot& slot : old) {
      if (slot.is_used) {
        place_of(slot) = slot;
      }
    }
    unmap(old);
    return true;
  }

  // Returns whether the folder is new.
  bool insert(const sandbox::Status& folder) {
    const Slot slot{folder.device, folder.inode, true};
    const bool is_new = !std::exchange(place_of(slot), slot).is_used;
    count_ += is_new ? 1 : 0;
    return is_new;
  }

 private:
  struct Slot {
    dev_t device;
    uint64_t inode;
    bool is_used;

    bool operator==(const Slot&) const = default;
  };

  Slot& place_of(const Slot& slot) const {
    size_t at = core::mix(slot.device, slot.inode) % slots_.size();
    while (slots_[at].is_used && slots_[at] != slot) {
      at = (at + 1) % slots_.size();
    }
    return slots_[at];
  }

  static void unmap(std::span<Slot> slots) {
    if (!slots.empty()) {
      munmap(slots.data(), slots.size_bytes());
    }
  }

  std::span<Slot> slots_;
  size_t count_ = 0;
};

class Walker {
 public:
  Walker(Visit visit, StatusAt status_at, int flags, bool tells_dead_links)
      : visit_(visit), status_at_(status_at), flags_(flags), tells_dead_links_(tells_dead_links) {}

  int start(std::string_view root) {
    path_.append(slice(root, 0, std::max<size_t>(root.find_last_not_of('/') + 1, 1)));
    std::array<char, Path::kCapacity> here{};
    if (getcwd(here.data(), here.size()) == nullptr) {
      return -1;
    }
    home_.append(here.data());
    const int result = walk(0, nullptr);
    if ((flags_ & FTW_CHDIR) != 0) {
      enter(home_);
    }
    return is(result, FTW_SKIP_SUBTREE) || is(result, FTW_SKIP_SIBLINGS) ? 0 : result;
  }

 private:
  struct Ancestor {
    sandbox::Status status;
    dev_t file_system;  // Only with FTW_MOUNT.
    const Ancestor* parent;
  };

  bool is(int result, int action) const {
    return (flags_ & FTW_ACTIONRETVAL) != 0 && result == action;
  }

  // The visitor may change the working folder, and FTW_CHDIR does.
  Path full_path() const {
    return path_.view().starts_with('/') ? path_ : Path(home_).append('/').append(path_.view());
  }

  static void enter(const Path& folder) {
    sandbox::system_call(SYS_chdir, Route(AT_FDCWD, folder.c_str(), Use::kRead, true).path());
  }

  __attribute__((noinline)) int describe(bool follows, void* status, Ancestor& self) const {
    const Path path = full_path();
    const int flags = follows ? 0 : AT_SYMLINK_NOFOLLOW;
    struct stat file{};
    if (status_at_(AT_FDCWD, path.c_str(), status, flags) != 0 ||
        fstatat(AT_FDCWD, path.c_str(), &file, flags) != 0) {
      return -1;
    }
    self.status = {.mode = file.st_mode, .device = file.st_dev, .inode = file.st_ino};
    if ((flags_ & FTW_MOUNT) != 0) {
      self.file_system = file_system_of(path, flags, self);
    }
    return 0;
  }

  // The sandbox's copy of a file may lie on another device, so unless the recording has the answer,
  // the live file counts. One that the run has made belongs where its folder does.
  static dev_t file_system_of(const Path& path, int flags, const Ancestor& self) {
    if (keeps_files() && !host::takes_inputs_only) {
      return self.status.device;
    }
    const sandbox::Status live = sandbox::status_at(AT_FDCWD, path.c_str(), flags);
    return live.mode == 0 && self.parent != nullptr ? self.parent->file_system : live.device;
  }

  __attribute__((noinline)) DIR* open_folder() const { return opendir(full_path().c_str()); }

  __attribute__((noinline)) int report(const void* status, int type, int level) const {
    if ((flags_ & FTW_CHDIR) != 0) {
      const Path path = full_path();
      enter(Path(slice(path.view(), 0, path.view().rfind('/') + 1)));
    }
    FTW place{static_cast<int>(path_.view().rfind('/') + 1), level};
    return visit_(path_.c_str(), status, type, &place);
  }

  __attribute__((noinline)) void set_name(size_t folder_size, std::string_view name) {
    path_ = Path(slice(path_.view(), 0, folder_size));
    path_.append(name.empty() || path_.view().ends_with('/') ? "" : "/").append(name);
  }

  // NOLINTNEXTLINE(misc-no-recursion): as deep as the folders, which the size of a Path bounds.
  int walk_within(DIR* folder, int level, const Ancestor& self) {
    const size_t size = path_.size();
    int result = 0;
    for (const dirent* entry = nullptr; result == 0 && (entry = readdir(folder)) != nullptr;) {
      if (const std::string_view name = entry->d_name; name != "." && name != "..") {
        set_name(size, name);
        result =
            path_.size() < Path::kCapacity ? walk(level + 1, &self) : with_errno(-ENAMETOOLONG);
        result = is(result, FTW_SKIP_SUBTREE) ? 0 : result;
      }
    }
    set_name(size, "");
    return is(result, FTW_SKIP_SIBLINGS) ? 0 : result;
  }

  // NOLINTNEXTLINE(misc-no-recursion)
  int walk(int level, const Ancestor* parent) {
    struct stat status{};  // The largest of the kinds.
    Ancestor self{{}, 0, parent};
    const bool exists = describe((flags_ & FTW_PHYS) == 0, &status, self) == 0;
    if (!exists && errno != ENOENT && errno != EACCES) {
      return -1;
    }
    if (!exists && describe(false, &status, self) != 0) {
      return level == 0 ? -1 : report(&status, FTW_NS, level);
    }
    if (parent != nullptr && self.file_system != parent->file_system) {
      return 0;
    }
    if (!exists) {
      return report(&status, tells_dead_links_ ? FTW_SLN : FTW_NS, level);
    }
    if (!S_ISDIR(self.status.mode)) {
      return report(&status, S_ISLNK(self.status.mode) ? FTW_SL : FTW_F, level);
    }
    if ((flags_ & FTW_PHYS) == 0) {
      if (!folders_.reserve_one_more()) {
        return with_errno(-ENOMEM);
      }
      if (!folders_.insert(self.status)) {
        return 0;
      }
    }
    DIR* const folder = open_folder();
    if (folder == nullptr) {
      return errno == EACCES ? report(&status, FTW_DNR, level) : -1;
    }
    const bool comes_last = (flags_ & FTW_DEPTH) != 0;
    int result = comes_last ? 0 : report(&status, FTW_D, level);
    result = result != 0 ? result : walk_within(folder, level, self);
    closedir(folder);
    return result == 0 && comes_last ? report(&status, FTW_DP, level) : result;
  }

  Visit visit_;
  StatusAt status_at_;
  int flags_;
  bool tells_dead_links_;
  Path path_;
  Path home_;
  FolderSet folders_;  // Only if links are followed.
};

__attribute__((noinline)) int walk(const char* root, Visit visit, StatusAt status_at, int flags,
                                   bool tells_dead_links) {
  return *root == '\0' ? with_errno(-ENOENT)
                       : Walker(visit, status_at, flags, tells_dead_links).start(root);
}

}  // namespace

#define DRTS_WALK(name, status_at, has_flags)                                                 \
  extern "C" int name##_status(int, const char*, void*, int) asm(#status_at);                 \
  DRTS_INTERCEPTOR_AS(int, name, const char* root, Visit visit, int descriptors, int flags) { \
    return sandbox::has_changes() || keeps_files()                                            \
               ? walk(root, visit, name##_status, (has_flags) ? flags : 0, has_flags)         \
               : DRTS_REAL_AS(Walk, #name)(root, visit, descriptors, flags);                  \
  }
DRTS_WALK(ftw, fstatat, false)
DRTS_WALK(ftw64, fstatat64, false)
DRTS_WALK(nftw, fstatat, true)
DRTS_WALK(nftw64, fstatat64, true)
#if __TIMESIZE == 32
DRTS_WALK(__ftw64_time64, __fstatat64_time64, false)
DRTS_WALK(__nftw64_time64, __fstatat64_time64, true)
#endif

}  // namespace drts::posix
