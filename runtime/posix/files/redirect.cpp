#include "posix/files/redirect.h"

#include <sys/ipc.h>
#include <sys/timex.h>

#include <bit>

#include "port/linux/threads.h"
#include "posix/files/questions.h"
#include "posix/process/isolation.h"
#include "sandbox/files.h"
#include "sandbox/ipc.h"
#include "sandbox/sandbox.h"

namespace drts::posix {
namespace {

using sandbox::Keyed;
using sandbox::Route;
using sandbox::Use;
using enum sandbox::Use;

// The ways in which the sandbox makes a call, which redirected_calls.inc names. A `size_t`
// parameter is the position of one of the call's arguments. Each gives what libc would.
class Redirected : public RawCall {
 public:
  explicit Redirected(const RawCall& call) : RawCall(call) {}

  bool follows(size_t flags) const { return (number(flags) & AT_SYMLINK_NOFOLLOW) == 0; }

  static long ignore() { return 0; }
  static long fail(int error) { return with_errno(-error); }

  // An isolated run may do all that a plain one may, other than to its files.
  long refuse(int error) const { return sandbox::is_sealed ? fail(error) : pass_on(); }

  long start_program() const {
    leave_isolation();
    return refuse(EPERM);
  }
  long refuse_if(bool changes) const { return changes ? refuse(EPERM) : pass_on(); }

  long named(Use use) { return on_path(AT_FDCWD, 0, use, true); }
  long link_named(Use use) { return on_path(AT_FDCWD, 0, use, false); }
  long on_descriptor() const { return sandbox::make_private(number(0)) ? pass_on() : 0; }

  // With no path, it is a call on the descriptor.
  long at(Use use, bool follows) {
    if (has_text(1) || (use == kChange && number(0) == AT_FDCWD)) {
      return on_path(number(0), 1, use, follows);
    }
    return use == kChange ? on_descriptor() : pass_on();
  }

  long on_path(int folder, size_t path, Use use, bool follows) {
    return take(Route(folder, text(path), use, follows), path);
  }

  long create() { return take(Route::to_open(AT_FDCWD, text(0), O_WRONLY | O_CREAT | O_TRUNC), 0); }

  long link(int from_folder, size_t from, int to_folder, size_t to, int flags) {
    if ((flags & AT_EMPTY_PATH) != 0 && !has_text(from)) {
      return sandbox::make_private(from_folder) ? on_path(to_folder, to, kCreate, false)
                                                : fail(EXDEV);
    }
    const Route source(from_folder, text(from), kChange, (flags & AT_SYMLINK_FOLLOW) != 0);
    if (source.error() != 0 || source.goes_nowhere()) {
      return fail(source.goes_nowhere() ? EXDEV : -source.error());
    }
    set_text(from, source.path());
    return on_path(to_folder, to, kCreate, false);
  }

  long remove(int folder, size_t path, int flags) const {
    return with_errno(sandbox::remove(folder, text(path), flags));
  }
  long remove_either() const {
    const int result = sandbox::remove(AT_FDCWD, text(0), 0);
    return result == -EISDIR ? remove(AT_FDCWD, 0, AT_REMOVEDIR) : with_errno(result);
  }
  long rename(int from_folder, size_t from, int to_folder, size_t to, int flags) const {
    return with_errno(sandbox::rename(from_folder, text(from), to_folder, text(to), flags));
  }

  long list() const {
    if (DRTS_REAL(lseek64)(number(0), 0, SEEK_CUR) == 0) {
      sandbox::update_listing(number(0));
    }
    return pass_on();
  }

  // The descriptor may be a listing's, which has none of the files' data.
  long enter_folder() const {
    const Route route(number(0), ".", kRead, true);
    return route.error() == 0 && route.path()[0] == '/' ? DRTS_REAL(chdir)(route.path())
                                                        : pass_on();
  }

  long unlink_name(int (*unlink)(const char*)) const { return with_errno(unlink(text(0))); }
  long open_queue() const {
    return with_errno(sandbox::open_queue(queue_name().c_str(), number(1), number(2),
                                          static_cast<const mq_attr*>(pointer(3))));
  }
  long unlink_queue() const { return with_errno(sandbox::unlink_queue(queue_name().c_str())); }

  long get_keyed(Keyed kind) const {
    const size_t size = kind == Keyed::kMemory       ? static_cast<size_t>(word(1))
                        : kind == Keyed::kSemaphores ? static_cast<size_t>(number(1))
                                                     : 0;
    const int flags = number(kind == Keyed::kQueue ? 1 : 2);
    return with_errno(sandbox::get_keyed_object(kind, number(0), size, flags));
  }

  long use_keyed(Keyed kind) const {
    return sandbox::owns_keyed_object(kind, number(0)) ? pass_on() : refuse(EINVAL);
  }
  long control_keyed(Keyed kind, size_t command) const {
    if (number(command) == IPC_RMID) {
      sandbox::forget_key(kind, number(0));
    }
    return use_keyed(kind);
  }

  // Every layout of a timex begins with its modes.
  long adjust_clock(size_t request) const {
    const auto* const modes = static_cast<const unsigned*>(pointer(request));
    return refuse_if(modes != nullptr && *modes != 0 && *modes != ADJ_OFFSET_SS_READ);
  }

 private:
  bool has_text(size_t index) const { return text(index) != nullptr && *text(index) != '\0'; }

  // The system calls take it without its slash.
  sandbox::Path queue_name() const { return sandbox::Path("/").append(text(0)); }

  long take(const Route& route, size_t path) {
    if (route.error() != 0 || route.goes_nowhere()) {
      return with_errno(route.error());
    }
    set_text(path, route.path());
    return pass_on();
  }
};

using How = long (*)(Redirected&);

// Not inlined, so that a run without a sandbox needs no room for paths on its stack.
__attribute__((noinline)) long redirect(How how, const RawCall& call) {
  Redirected redirected(call);
  return how(redirected);
}

long make(const Question& question, How how, const RawCall& call) {
  return ask(question, call, [&](const RawCall& asked) {
    return sandbox::is_on ? redirect(how, asked) : asked.pass_on();
  });
}

long make_in_libc(const Question& question, How how, const RawCall& call) {
  // Only fstat and its kin give the same on any kernel thread.
  if (question.file.path >= 0 || !question.fills_struct()) {
    port::go_home();
  }
  return make(question, how, call);
}

}  // namespace

using namespace questions;

#define DRTS_LIBC(name, question, how)                                              \
  DRTS_RAW_INTERCEPTOR(name) {                                                      \
    static constexpr Question kQuestion = (question).of_function(#name);            \
    return make_in_libc(                                                            \
        kQuestion, [](Redirected& call) { return call.how; }, DRTS_RAW_CALL(name)); \
  }
#define DRTS_KERNEL(name, question, how)
#define DRTS_UNMODELLED_CALL(name, how)
#include "posix/files/redirected_calls.inc"

std::optional<long> redirect_system_call(long number, const Words& arguments) {
  const RawCall system_call(number, arguments);
  // NOLINTBEGIN(bugprone-branch-clone,readability-static-accessed-through-instance)
  switch (number) {
#define DRTS_LIBC(name, question, how)
#define DRTS_KERNEL(name, question, how)                                                     \
  case SYS_##name:                                                                           \
    return make((question).of_system_call(#name), [](Redirected& call) { return call.how; }, \
                system_call);
#define DRTS_UNMODELLED_CALL(name, how)
#include "posix/files/redirected_calls.inc"
    default:
      return std::nullopt;
  }
  // NOLINTEND(bugprone-branch-clone,readability-static-accessed-through-instance)
}

int own_fstat(int fd, struct stat* status) {
#if __TIMESIZE == 32
  return static_cast<int>(
      interceptor___fstat64_time64(fd, std::bit_cast<long>(status), 0, 0, 0, 0, 0, 0));
#else
  return static_cast<int>(interceptor_fstat(fd, std::bit_cast<long>(status), 0, 0, 0, 0, 0, 0));
#endif
}

// What libraries call that were built for a glibc before 2.33. On a 32-bit target too, the version
// that they give stands for the layout of the function's plain name.
#define DRTS_OLD_STATUS(name, successor)                                              \
  DRTS_INTERCEPTOR_AS(long, name, long /*version*/, long a, long b, long c, long d) { \
    return interceptor_##successor(a, b, c, d, 0, 0, 0, 0);                           \
  }
DRTS_OLD_STATUS(__xstat, stat)
DRTS_OLD_STATUS(__xstat64, stat64)
DRTS_OLD_STATUS(__lxstat, lstat)
DRTS_OLD_STATUS(__lxstat64, lstat64)
DRTS_OLD_STATUS(__fxstat, fstat)
DRTS_OLD_STATUS(__fxstat64, fstat64)
DRTS_OLD_STATUS(__fxstatat, fstatat)
DRTS_OLD_STATUS(__fxstatat64, fstatat64)

long redirect_unmodelled(std::string_view name, const RawCall& call) {
  const Redirected redirected(call);
#define DRTS_LIBC(name, question, how)
#define DRTS_KERNEL(name, question, how)
#define DRTS_UNMODELLED_CALL(function, how) \
  if (name == #function) {                  \
    return redirected.how;                  \
  }
#include "posix/files/redirected_calls.inc"
  return call.pass_on();
}

}  // namespace drts::posix
