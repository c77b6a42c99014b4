// mkstemp and its kin. libc's would take random numbers unseen, and make live files.
#include <sys/mman.h>

#include <atomic>
#include <cstdio>

#include "host/export.h"
#include "platform/real_function.h"
#include "posix/fd/random.h"
#include "posix/files/file_inputs.h"
#include "posix/files/redirect.h"
#include "sandbox/files.h"
#include "sandbox/sandbox.h"

namespace drts::posix {
namespace {

constexpr std::string_view kBlank = "XXXXXX";

bool draws_names() {
  return host::running() != nullptr && host::inputs_have_version(3);
}

bool makes_own_files() {
  return draws_names() || sandbox::is_on;
}

Text<kBlank.size()> next_name(const char* call) {
  constexpr std::string_view kLetters =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
  static constinit std::atomic<uint32_t> names_tried = 0;
  uint64_t number = 0;
  if (draws_names()) {
    draw_random(call, &number, sizeof number);
  } else {
    number = names_tried++;
  }
  Text<kBlank.size()> name;
  for (; name.size() < kBlank.size(); number /= kLetters.size()) {
    name.append(kLetters[number % kLetters.size()]);
  }
  return name;
}

// Fills the pattern in until make() finds no such file.
template <typename Make>
int make_unique(const char* call, char* pattern, int suffix_size, Make make) {
  const std::string_view whole = pattern;
  const std::string_view stem = slice(whole, 0, whole.size() - static_cast<size_t>(suffix_size));
  if (static_cast<size_t>(suffix_size) > whole.size() || !stem.ends_with(kBlank)) {
    return with_errno(-EINVAL);
  }
  int result = -EEXIST;
  while (result == -EEXIST) {
    std::ranges::copy(next_name(call).view(), pattern + stem.size() - kBlank.size());
    result = make();
  }
  return with_errno(result);
}

__attribute__((noinline)) int make_file(char* pattern, int suffix_size, int flags) {
  flags = (flags & ~O_ACCMODE) | O_RDWR | O_CREAT | O_EXCL | O_LARGEFILE;
  return make_unique("mkstemp", pattern, suffix_size, [&] {
    const auto open = [&](const char* path) {
      const auto route = sandbox::Route::to_open(AT_FDCWD, path, flags);
      return with_errno(route.error() != 0
                            ? route.error()
                            : static_cast<int>(sandbox::system_call(
                                  SYS_openat, AT_FDCWD, route.path(), flags, S_IRUSR | S_IWUSR)));
    };
    const int fd = open_named({"mkstemp", AT_FDCWD, pattern, flags}, open, kKeepStandIn);
    return fd >= 0 ? fd : -errno;
  });
}

int make_folder(char* pattern) {
  return make_unique("mkdtemp", pattern, 0,
                     [&] { return mkdir(pattern, S_IRWXU) == 0 ? 0 : -errno; });
}

FILE* make_nameless_stream() {
  const int fd = memfd_create("tmpfile", 0);
  return fd >= 0 ? fdopen(fd, "w+") : nullptr;
}

}  // namespace

// `second` and `third` hold nothing where the function has no such arguments.
#define DRTS_MAKE_FILE(name, suffix_size, flags)                                        \
  DRTS_INTERCEPTOR_AS(int, name, char* pattern, int second, int third) {                \
    return makes_own_files()                                                            \
               ? make_file(pattern, suffix_size, flags)                                 \
               : DRTS_REAL_AS(int (*)(char*, int, int), #name)(pattern, second, third); \
  }
DRTS_MAKE_FILE(mkstemp, 0, 0)
DRTS_MAKE_FILE(mkstemp64, 0, 0)
DRTS_MAKE_FILE(mkstemps, second, 0)
DRTS_MAKE_FILE(mkstemps64, second, 0)
DRTS_MAKE_FILE(mkostemp, 0, second)
DRTS_MAKE_FILE(mkostemp64, 0, second)
DRTS_MAKE_FILE(mkostemps, second, third)
DRTS_MAKE_FILE(mkostemps64, second, third)

DRTS_INTERCEPTOR char* mkdtemp(char* pattern) noexcept {
  if (!makes_own_files()) {
    return DRTS_REAL(mkdtemp)(pattern);
  }
  return make_folder(pattern) == 0 ? pattern : nullptr;
}

DRTS_INTERCEPTOR_AS(FILE*, tmpfile, void) {
  return sandbox::is_on ? make_nameless_stream() : DRTS_REAL_AS(FILE * (*)(), "tmpfile")();
}

DRTS_INTERCEPTOR_AS(FILE*, tmpfile64, void) {
  return sandbox::is_on ? make_nameless_stream() : DRTS_REAL_AS(FILE * (*)(), "tmpfile64")();
}

}  // namespace drts::posix
