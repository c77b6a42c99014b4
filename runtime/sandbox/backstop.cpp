#include "sandbox/backstop.h"

#include <linux/landlock.h>
#include <sys/prctl.h>

#include "platform/sanitizer.h"
#include "sandbox/folder.h"
#include "sandbox/ipc.h"

// A program that is built for coverage has one of these.
extern "C" __attribute__((weak)) int __llvm_profile_write_file();
extern "C" __attribute__((weak)) void __gcov_dump();

namespace drts::sandbox {
namespace {

// Debian 12's headers end at version 2 of the interface. An older kernel takes the longer struct if
// the rest is zero.
struct Ruleset {
  uint64_t files;
  uint64_t network;  // From version 4: binding and connecting with TCP.
  uint64_t scopes;   // From version 6: abstract sockets and signals.
};
constexpr uint64_t kTruncate = uint64_t{1} << 14;  // From version 3.
constexpr uint64_t kBoth = 3;

constexpr uint64_t kToWrite = LANDLOCK_ACCESS_FS_WRITE_FILE | kTruncate;
constexpr uint64_t kToChange =
    kToWrite | LANDLOCK_ACCESS_FS_REMOVE_DIR | LANDLOCK_ACCESS_FS_REMOVE_FILE |
    LANDLOCK_ACCESS_FS_MAKE_CHAR | LANDLOCK_ACCESS_FS_MAKE_DIR | LANDLOCK_ACCESS_FS_MAKE_REG |
    LANDLOCK_ACCESS_FS_MAKE_SOCK | LANDLOCK_ACCESS_FS_MAKE_FIFO | LANDLOCK_ACCESS_FS_MAKE_BLOCK |
    LANDLOCK_ACCESS_FS_MAKE_SYM | LANDLOCK_ACCESS_FS_REFER;

void allow(long ruleset, const char* path, uint64_t access) {
  const landlock_path_beneath_attr rule{access, open_file(path, O_PATH)};
  system_call(SYS_landlock_add_rule, ruleset, LANDLOCK_RULE_PATH_BENEATH, &rule, 0);
  system_call(SYS_close, rule.parent_fd);
}

// These are no part of the program. They write the reports that the user has asked for, and a
// sanitizer starts a symbolizer.
bool has_tool() {
  return platform::has_sanitizer() || __llvm_profile_write_file != nullptr ||
         __gcov_dump != nullptr;
}

}  // namespace

void raise_backstop(bool makes_queues) {
  // Version 1 forbids every rename from one folder to another.
  const long version =
      system_call(SYS_landlock_create_ruleset, 0, 0, LANDLOCK_CREATE_RULESET_VERSION);
  if (version < 2 || has_tool()) {
    return;
  }
  // To Landlock a queue is a file, which only a rule on a mounted folder can let the program write.
  constexpr const char* kQueues = "/dev/mqueue";
  const bool has_queue_folder = shows_queues(kQueues);
  const uint64_t known = ~((version >= 3 ? 0 : kTruncate) |
                           (makes_queues && !has_queue_folder ? LANDLOCK_ACCESS_FS_WRITE_FILE : 0));
  const Ruleset handled{(kToChange | LANDLOCK_ACCESS_FS_EXECUTE) & known, version >= 4 ? kBoth : 0,
                        version >= 6 ? kBoth : 0};
  const long ruleset = system_call(SYS_landlock_create_ruleset, &handled, sizeof handled, 0);
  if (ruleset < 0) {
    return;
  }
  if (parent_folder() != nullptr) {
    allow(ruleset, parent_folder(), kToChange & known);
  }
  if (has_queue_folder) {
    allow(ruleset, kQueues, LANDLOCK_ACCESS_FS_WRITE_FILE);
  }
  // libc itself opens the last three, for openpty and pthread_setname_np.
  for (const char* path : {kNowhere, "/dev/zero", "/dev/full", "/proc/self/fd/1", "/proc/self/fd/2",
                           "/dev/ptmx", "/dev/pts", "/proc/self/task"}) {
    allow(ruleset, path, kToWrite & known);
  }
  system_call(SYS_prctl, PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
  system_call(SYS_landlock_restrict_self, ruleset, 0);
  system_call(SYS_close, ruleset);
}

}  // namespace drts::sandbox
