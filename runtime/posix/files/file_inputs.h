// What a task reads from files.
//
// A recording keeps it all, and whether each call succeeded, so that a replay needs none of them. A
// replay still makes each change, to its own copy. In any other run a file counts as given, like
// the arguments, unless it changes during the run. None of this enters the scheduler or costs
// ticks.
#pragma once

#include <sys/uio.h>

#include "posix/action.h"
#include "posix/fd/descriptors.h"

namespace drts::posix {

// Whether the caller is a task, and the run has a recording that keeps files.
bool keeps_files();

// Nothing is known to a caller that is no running task.
Descriptor known_file(int fd);

// `folder` is as for openat.
Source source_of_path(int folder, const char* path);

struct Opening {
  const char* call;
  int folder;
  const char* path;
  int flags;
};

// Gives open(path), which is a descriptor or -1. If a replay lacks the file, it gives adopt(fd) for
// a stand-in.
int open_named(const Opening& opening, Action<int(const char*)> open, Action<int(int)> adopt);

inline constexpr auto kKeepStandIn = [](int fd) { return fd; };

// Each gives what act() gives, or gave in the recorded run. That is -1 and errno for a failure. An
// `offset` of -1 stands for the file's own position.
ssize_t read_file(int fd, std::span<const iovec> buffers, int64_t offset, Action<ssize_t()> act);
ssize_t write_file(int fd, Action<ssize_t()> act);
int64_t seek_file(int fd, int whence, Action<int64_t()> act);

// For a file that something else has changed. `path` may be null.
void report_changed_file(const char* call, int fd, const char* path);

// The name of an open file, for a message.
Text<127> name_of_file(int fd);

}  // namespace drts::posix
