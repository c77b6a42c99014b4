// The calls by which Linux copies from a file. A task reads and writes instead, through the
// interceptors, so that the data is recorded and a full socket lets other tasks run.
#include <unistd.h>

#include <array>
#include <cerrno>

#include "host/export.h"
#include "host/input_mode.h"
#include "host/state.h"
#include "platform/real_function.h"

namespace drts::posix {
namespace {

bool copies_in_kernel() {
  return host::running() == nullptr || host::follows_older_rules;
}

// A null offset stands for the file's own.
template <typename Offset>
ssize_t copy(int from, Offset* read_at, int to, Offset* write_at, size_t size) {
  constexpr size_t kMostAtOnce = 0x7ffff000;  // As in Linux.
  const int64_t start = read_at != nullptr ? *read_at : lseek64(from, 0, SEEK_CUR);
  if (start < 0) {
    errno = read_at != nullptr || errno == ESPIPE ? EINVAL : errno;
    return -1;
  }
  std::array<char, 4096> buffer;  // NOLINT(*-member-init): it is read into.
  ssize_t done = 0;
  for (size_t left = std::min(size, kMostAtOnce); left != 0;) {
    const ssize_t got = pread64(from, buffer.data(), std::min(left, buffer.size()), start + done);
    const ssize_t put = got <= 0              ? got
                        : write_at != nullptr ? pwrite64(to, buffer.data(), got, *write_at + done)
                                              : write(to, buffer.data(), got);
    if (put < 0 && done == 0) {
      return -1;
    }
    done += std::max<ssize_t>(put, 0);
    left = put > 0 && put == got ? left - put : 0;
  }
  if (read_at != nullptr) {
    *read_at += done;
  } else {
    lseek64(from, start + done, SEEK_SET);
  }
  if (write_at != nullptr) {
    *write_at += done;
  }
  return done;
}

}  // namespace

#define DRTS_SENDFILE(symbol, Offset)                                                           \
  DRTS_INTERCEPTOR_AS(ssize_t, symbol, int to, int from, std::add_pointer_t<Offset> offset,     \
                      size_t size) {                                                            \
    return copies_in_kernel()                                                                   \
               ? DRTS_REAL_AS(decltype(&interceptor_##symbol), #symbol)(to, from, offset, size) \
               : copy<Offset>(from, offset, to, nullptr, size);                                 \
  }
DRTS_SENDFILE(sendfile, long)
DRTS_SENDFILE(sendfile64, int64_t)

DRTS_INTERCEPTOR ssize_t copy_file_range(int from, off64_t* read_at, int to, off64_t* write_at,
                                         size_t size, unsigned flags) {
  return copies_in_kernel() || flags != 0 || !host::has_recording()
             ? DRTS_REAL(copy_file_range)(from, read_at, to, write_at, size, flags)
             : copy(from, read_at, to, write_at, size);
}

}  // namespace drts::posix
