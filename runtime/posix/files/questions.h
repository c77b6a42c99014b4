// The calls that ask about a file or change one, other than by its contents. See file_inputs.h.
#pragma once

#include <sys/stat.h>

#include <algorithm>
#include <string_view>

#include "posix/action.h"
#include "posix/files/layouts.h"
#include "posix/raw_call.h"

namespace drts::posix {

// What a call gives, and the positions of its arguments. -1 stands for none.
struct Question {
  enum class Kind : uint8_t {
    kNone,    // No recording keeps it.
    kChange,  // Success or an error.
    kTouch,   // The same, and the file is the program's own from then on.
    kTest,    // Success or an error, and nothing changes.
    kNumber,
    kBytes,  // Its room follows its buffer.
    kFields,
  };

  Kind kind = Kind::kChange;
  const char* name = "a change to a file";  // In a recording, so the same for all its twins.
  int8_t folder = -1;
  int8_t path = -1;
  int8_t output = -1;
  Layout layout = Layout::kStat;
  std::string_view call{};  // For a change, as a twin does not stand in for it.
};

// For a function of libc's, or a system call.
consteval Question question_for(std::string_view call, bool is_system_call = false) {
  using enum Question::Kind;
  const auto is = [&](auto... names) { return ((call == names) || ...); };
  const auto has = [&](std::string_view part) { return call.find(part) != std::string_view::npos; };
  const bool is_at = has("at") &&
                     (call.ends_with("at") || has("statat") || has("at_chk") || has("at2")) &&
                     !call.ends_with("stat") && !is("shmat", "creat");
  const bool is_by_descriptor =
      (call.starts_with('f') || call.starts_with("__f") || call.starts_with("getdents")) &&
      !is_at && !is("ftok");
  Question question{.folder = static_cast<int8_t>(
                        is_at || is_by_descriptor || is("statx") || has("utimensat") ? 0 : -1)};
  question.path = static_cast<int8_t>(is_by_descriptor ? -1 : question.folder + 1);
  const auto gives = [&](Question::Kind kind, const char* name, int output = -1,
                         Layout layout = Layout::kStat) {
    return Question{kind,  name, question.folder, question.path, static_cast<int8_t>(output),
                    layout};
  };
  const int after = std::max(question.folder, question.path) + 1;
  if (has("shm") || has("sem") || has("msg") || has("mq_") || has("scandir") || has("adjtime") ||
      has("open") || has("exec") || has("io_uring") ||
      is("ipc", "socketcall", "creat", "flock", "getdents")) {
    return gives(kNone, "");
  }
  if (is("statx")) {
    return gives(kFields, "stat", 4, Layout::kStatx);
  }
  // A 32-bit kernel's layouts are not libc's.
  if (has("stat") && is_system_call && sizeof(long) == 4) {
    return gives(kNone, "");
  }
  if (has("statfs") || has("statvfs")) {
    return has("statfs")
               ? gives(kFields, "statfs", after, has("64") ? Layout::kStatfs64 : Layout::kStatfs)
               : gives(kFields, "statvfs", after,
                       has("64") ? Layout::kStatvfs64 : Layout::kStatvfs);
  }
  if (has("stat")) {
    return gives(kFields, "stat", after,
                 has("time64") ? Layout::kStatTime64
                 : has("64")   ? Layout::kStat64
                               : Layout::kStat);
  }
  if (has("access")) {
    return gives(kTest, "access");
  }
  if (is("pathconf", "ftok")) {
    return gives(kNumber, is("ftok") ? "ftok" : "pathconf");
  }
  if (has("readlink") || has("listxattr") || is("getdents64")) {
    return gives(kBytes,
                 has("readlink") ? "readlink"
                 : has("xattr")  ? "listxattr"
                                 : "getdents",
                 after);
  }
  if (has("getxattr")) {
    return gives(kBytes, "getxattr", after + 1);
  }
  Question change = gives(has("utime") || has("truncate") || has("mkdir") ? kTouch : kChange,
                          has("utime") ? "utime" : question.name);
  change.call = call;
  if (has("symlink")) {
    change.folder = is_at ? 1 : -1;
    change.path = is_at ? 2 : 1;
  } else if (change.kind == kChange &&
             (call.starts_with("__") ||
              !(has("link") || has("dir") || has("rename") || has("chmod") || has("chown") ||
                has("mkfifo") || has("mknod") || has("xattr") || is("remove")))) {
    change.folder = change.path = -1;
  }
  return change;
}

// Gives what make(arguments) gives or gave, which is -1 and errno for a failure.
long ask(const Question& question, Words arguments, Action<long(const Words&)> make);

// fstat, as the program sees it.
int own_fstat(int fd, struct stat* status);

}  // namespace drts::posix
