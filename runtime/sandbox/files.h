// The program's calls on files. It reads the live ones until it changes them, and each change goes
// to the replay's folder.
#pragma once

#include <optional>

#include "sandbox/kernel.h"

namespace drts::sandbox {

struct Entry;

enum class Use : uint8_t {
  kRead,
  kList,    // Reads the names in a folder.
  kCreate,  // Fails if there is such a file.
  kChange,  // Its mode, owner, times or links.
  kWrite,
};

// Where a call on a path must go instead. Outside a replay, that is the path itself.
class Route {
 public:
  // `folder` and `flags` are as for openat. `follows`: a symbolic link at the path's end.
  Route(int folder, const char* path, Use use, bool follows);
  static Route to_open(int folder, const char* path, int flags) { return {folder, path, flags}; }

  // If it is not 0, the call must fail with this.
  int error() const { return error_; }

  // If so, the call must succeed and do nothing. Never for kRead, kList or to_open.
  bool goes_nowhere() const { return goes_nowhere_; }

  // To be used with the same `folder`.
  const char* path() const { return other_.empty() ? given_ : other_.c_str(); }

 private:
  Route(int folder, const char* path, int flags);
  std::optional<int> find(int folder, bool follows, bool only_reads, Entry& entry);
  int read(const Entry& entry, bool lists);
  int create(const Entry& entry);
  int change(Entry& entry, bool writes, bool keeps_data);
  int open(Entry& entry, int flags);

  const char* given_;
  Path other_;
  int error_ = 0;
  bool goes_nowhere_ = false;
};

// False outside a replay, and until its first change.
bool has_changes();

// Whether it lies in /sys or /proc.
bool is_kernel_setting(std::string_view path);

// Whether the file is in the replay's folder.
bool is_private(int fd);

// The rest are only for when the sandbox is on.

// Makes the folders above the path and removes what is there, so that a file can be made.
void make_way_for(int folder, const char* path);

// As unlinkat and renameat2.
int remove(int folder, const char* path, int flags);
int rename(int from_folder, const char* from, int to_folder, const char* to, unsigned flags);

// Before a change through a descriptor: makes it one of a private file. If that cannot be, it
// returns false, and the change must go nowhere.
bool make_private(int fd);

// Before a folder is read from its start: makes the descriptor list what the program should see.
void update_listing(int fd);

// As realpath.
int resolve(const char* path, Path& resolved);

}  // namespace drts::sandbox
