// The calls whose children drts does not follow. They mark the run, and fail in a replay.
#include <spawn.h>
#include <wordexp.h>

#include <cerrno>
#include <string_view>

#include "host/export.h"
#include "host/repeatability.h"
#include "platform/real_function.h"
#include "posix/process/isolation.h"
#include "sandbox/state.h"

namespace drts::posix {
namespace {

constexpr const char* kRunsCommand = "wordexp runs a command, whose output no recording keeps";

// It ignores quotes, and so errs towards yes. "$((" begins arithmetic.
bool may_run_command(std::string_view words) {
  for (size_t at = words.find("$("); at != std::string_view::npos; at = words.find("$(", at + 1)) {
    if (at + 2 == words.size() || words[at + 2] != '(') {
      return true;
    }
  }
  return words.find('`') != std::string_view::npos;
}

}  // namespace

DRTS_INTERCEPTOR int wordexp(const char* words, wordexp_t* result, int flags) {
  if ((flags & WRDE_NOCMD) == 0 && may_run_command(words)) {
    leave_isolation();
    host::note_outside_input(kRunsCommand);
  }
  const int error =
      DRTS_REAL(wordexp)(words, result, sandbox::is_sealed ? flags | WRDE_NOCMD : flags);
  if ((flags & WRDE_NOCMD) == 0 && error == WRDE_CMDSUB) {
    host::note_outside_input(kRunsCommand);
  }
  return error;
}

// Where glibc lacks these, a configure script must not find them.
#if __GLIBC_PREREQ(2, 39)
#define DRTS_PIDFD_SPAWN(name)                                                                 \
  DRTS_INTERCEPTOR_AS(int, name, void* a, void* b, void* c, void* d, void* e, void* f) {       \
    leave_isolation();                                                                         \
    host::note_outside_input(#name " starts a child that drts does not see; use posix_spawn"); \
    return sandbox::is_sealed                                                                  \
               ? EPERM                                                                         \
               : DRTS_REAL_AS(decltype(&interceptor_##name), #name)(a, b, c, d, e, f);         \
  }
DRTS_PIDFD_SPAWN(pidfd_spawn)
DRTS_PIDFD_SPAWN(pidfd_spawnp)
#endif

}  // namespace drts::posix
