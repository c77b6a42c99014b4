// The replay's folder, TMPDIR/drts-replays-UID/NAME, which is made at the first change. It holds:
//
//   files/PATH        what the program has made or changed at /PATH
//   marks/HASH.gone   the live file at that path has been removed, with all that is below it
//   marks/HASH.own    that folder's mode, owner and times are those in files/
//   views/HASH/PATH   what is opened in place of /PATH: a folder's listing, or a kernel setting
//   kept/INODE/file   a link to a file that the run has removed, if a search has made kept/INODE
#pragma once

#include "sandbox/kernel.h"

namespace drts::sandbox {

void choose_folder(const char* temporary, bool is_quiet);

// The one that holds the folders of all this user's replays. Null if it cannot be used.
const char* parent_folder();

// Makes the folder and tells the user, the first time.
int make_folder();
bool has_folder();

// A `path` here is absolute and free of links, and the root is "".

// The longest that the functions below have room for.
size_t longest_path();

Path private_path(std::string_view path);
Path view_path(std::string_view path);

// Takes the start off a path within files/ or views/, and returns whether there was one.
bool strip_folder(Path& path);

// Comes before a file of files/ loses its name. A search can then put the same file back.
void keep_if_wanted(const Path& file);

enum class Mark : uint8_t { kGone, kOwn };
int set_mark(std::string_view path, Mark mark);
bool has_mark(std::string_view path, Mark mark);

}  // namespace drts::sandbox
