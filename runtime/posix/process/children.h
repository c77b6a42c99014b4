// Other processes that the program starts. They are outside: a replay starts none.
#pragma once

#include <spawn.h>

#include "posix/fd/descriptors.h"

namespace drts::posix {

// posix_spawn of `sh -c command`. Gives the child's id, or -errno.
pid_t spawn_shell(const Call& call, const char* command, const posix_spawn_file_actions_t* actions,
                  const posix_spawnattr_t* attributes);

// As waitpid with no options, through any signal. Gives the status, or -errno.
int await_child(const Call& call, pid_t child);

}  // namespace drts::posix
