// Finds a path in what the program sees: the live files, with the replay's folder laid over them.
#pragma once

#include "sandbox/kernel.h"

namespace drts::sandbox {

struct Entry {
  enum class Kind : uint8_t {
    kNamed,
    kNameless,  // A pipe, a deleted file or the like, by way of /proc/self/fd.
    kOutput,    // Standard output or error, by the same way.
  };

  Path path;        // Absolute and free of links. The root is "".
  mode_t mode = 0;  // 0 if there is nothing of that name in its folder.
  Kind kind = Kind::kNamed;
  bool is_private = false;   // The replay's folder has it.
  bool is_live = false;      // The live world has it, and the program has not removed that.
  bool is_diverted = false;  // The kernel would not get here by the path that was given.
  bool must_be_folder = false;

  const char* live_path() const { return path.empty() ? "/" : path.c_str(); }
  std::string_view parent() const { return slice(path.view(), 0, path.view().rfind('/')); }

  // The file that the program is to see.
  Path real_path() const;
};

// `folder` is as for openat. It is no error if only the last part of the path is absent.
int look_up(int folder, const char* path, bool follows, Entry& entry);

// Makes `entry`, which is a folder, the entry of that name within it.
int descend(Entry& entry, std::string_view name);

}  // namespace drts::sandbox
