// The calls that ask about a file or change one, other than by its contents. See file_inputs.h.
#pragma once

#include <sys/stat.h>

#include <algorithm>
#include <string_view>

#include "posix/action.h"
#include "posix/files/layouts.h"
#include "posix/raw_call.h"

namespace drts::posix {

// The positions of the arguments that name a call's file. -1 stands for none.
struct FileArguments {
  int8_t folder = -1;  // A descriptor: of the path's folder, or with no path, of the file itself.
  int8_t path = -1;

  constexpr int8_t next() const { return static_cast<int8_t>(std::max(folder, path) + 1); }
};

// What a recording keeps of a call. redirected_calls.inc has one for each.
struct Question {
  enum class Kind : uint8_t {
    kUnrecorded,

    // These keep success or an error.
    kChange,
    kWrite,     // The file is the program's own from then on.
    kSetTimes,  // The same, and stat then shows the times as the program gave them.
    kTest,      // Nothing changes.

    kInt,   // Any int, with errno.
    kLong,  // Any long, with errno.

    // These fill the buffer at `output`, whose size is the next argument.
    kBytes,
    kEntries,  // The next part of a folder's listing.

    // These fill a struct at `output`, which has `layout`.
    kFileStatus,
    kDiskStatus,
  };

  Kind kind = Kind::kUnrecorded;
  const char* name = "";  // In a recording. stat, lstat and fstatat64 all share "stat".
  FileArguments file{};
  int8_t output = -1;
  Layout layout = Layout::kStat;
  std::string_view call{};  // Its own name, by which changed code finds the outcome of a change.

  constexpr bool changes() const { return kind >= Kind::kChange && kind <= Kind::kSetTimes; }
  constexpr bool fills_struct() const { return kind >= Kind::kFileStatus; }

  consteval Question of_function(std::string_view function) const {
    return {kind, name, file, output, layout, function};
  }

  // A 32-bit kernel's structs are not libc's, but for that of statx.
  consteval Question of_system_call(std::string_view system_call) const {
    const bool has_unknown_layout = sizeof(long) == 4 && fills_struct() && layout != Layout::kStatx;
    return has_unknown_layout ? Question{} : of_function(system_call);
  }
};

// The terms in which redirected_calls.inc gives them.
namespace questions {

using enum Layout;
using Kind = Question::Kind;

inline constexpr FileArguments kNoFile{};
inline constexpr FileArguments kPath{.path = 0};
inline constexpr FileArguments kSecondPath{.path = 1};
inline constexpr FileArguments kFd{.folder = 0};
inline constexpr FileArguments kAt{.folder = 0, .path = 1};
inline constexpr FileArguments kSecondAt{.folder = 1, .path = 2};

inline constexpr const char* kChangeName = "a change to a file";

inline constexpr Question kUnrecorded{};
inline constexpr Question kLimit{Kind::kLong, "pathconf", kPath};
inline constexpr Question kKey{Kind::kInt, "ftok", kPath};
inline constexpr Question kEntries{Kind::kEntries, "getdents", kFd, 1};
inline constexpr Question kAttribute{Kind::kBytes, "getxattr", kPath, 2};
inline constexpr Question kAttributeNames{Kind::kBytes, "listxattr", kPath, 1};
inline constexpr Question kExtendedStatus{Kind::kFileStatus, "stat", kAt, 4, kStatx};

constexpr Question changes(FileArguments file) {
  return {Kind::kChange, kChangeName, file};
}
constexpr Question writes(FileArguments file) {
  return {Kind::kWrite, kChangeName, file};
}
constexpr Question sets_times(FileArguments file) {
  return {Kind::kSetTimes, "utime", file};
}
constexpr Question tests(FileArguments file) {
  return {Kind::kTest, "access", file};
}
constexpr Question link_target(FileArguments file) {
  return {Kind::kBytes, "readlink", file, file.next()};
}
constexpr Question status(FileArguments file, Layout layout) {
  return {Kind::kFileStatus, "stat", file, file.next(), layout};
}
constexpr Question disk_status(FileArguments file, Layout layout) {
  const bool is_statfs = layout == kStatfs || layout == kStatfs64;
  return {Kind::kDiskStatus, is_statfs ? "statfs" : "statvfs", file, file.next(), layout};
}

}  // namespace questions

// Gives what make(call) gives, or gave in the recorded run. That is -1 and errno for a failure.
long ask(const Question& question, RawCall call, Action<long(const RawCall&)> make);

// fstat, as the program sees it.
int own_fstat(int fd, struct stat* status);

}  // namespace drts::posix
