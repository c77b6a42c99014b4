// Reading and writing at an offset. That is mostly for files, so drts does not model it, and says
// so for a device.
#include "posix/fd/pread.h"

#include "host/repeatability.h"
#include "posix/fd/transfer.h"
#include "posix/forward.h"

namespace drts::posix {
namespace {

void check_descriptor(int fd) {
  if (host::running() == nullptr) {
    return;
  }
  host::lock_runtime();
  const bool is_device = known_descriptor(fd).kind == Descriptor::Kind::kDevice;
  host::unlock_runtime();
  if (is_device) {
    host::note_outside_input("pread takes input from a device, which no recording keeps; use read");
  }
}

// A recording of version 1 has nothing of these calls, not even a first use of their descriptor.
bool needs_model(int fd) {
  if (host::running() == nullptr) {
    return false;
  }
  const bool is_kept = host::inputs_have_version(2);
  host::lock_runtime();
  const Descriptor descriptor = is_kept ? descriptor_of(fd) : known_descriptor(fd);
  host::unlock_runtime();
  return descriptor.kind > Descriptor::Kind::kFile && (is_kept || !descriptor.is_outside());
}

template <typename Offset>
ssize_t move_at(ssize_t (*real)(int, const iovec*, int, Offset, int), bool writes, int fd,
                const iovec* buffers, int count, Offset offset, int flags) {
  if (offset == -1) {
    if (const auto moved = move_without_offset(writes, fd, buffers, count, flags)) {
      return *moved;
    }
  }
  if (!writes) {
    check_descriptor(fd);
  }
  return real(fd, buffers, count, offset, flags);
}

}  // namespace

// The pass charges these as calls to libc, so the runtime adds no ticks.
std::optional<ssize_t> move_without_offset(bool writes, int fd, const iovec* buffers, int count,
                                           int flags) {
  if (!needs_model(fd)) {
    return std::nullopt;
  }
  Call call(writes ? "pwritev2" : "preadv2", Call::kBlocking | Call::kInsideLibc);
  msghdr message = message_of(buffers, count);
  const int patience = (flags & RWF_NOWAIT) != 0 ? MSG_DONTWAIT : 0;
  return call.finish(writes ? send(call, fd, message, patience)
                            : receive(call, fd, message, patience));
}

#define DRTS_MOVE_AT(symbol, Offset, writes)                                                    \
  DRTS_INTERCEPTOR_AS(ssize_t, symbol, int fd, const iovec* buffers, int count, Offset offset,  \
                      int flags) {                                                              \
    return move_at(DRTS_REAL_AS(decltype(&interceptor_##symbol), #symbol), writes, fd, buffers, \
                   count, offset, flags);                                                       \
  }
DRTS_MOVE_AT(preadv2, long, false)
DRTS_MOVE_AT(preadv64v2, int64_t, false)
DRTS_MOVE_AT(pwritev2, long, true)
DRTS_MOVE_AT(pwritev64v2, int64_t, true)

#define DRTS_PREAD(symbol) DRTS_FORWARD_AFTER(symbol, check_descriptor(static_cast<int>(a)))

DRTS_PREAD(__pread64_chk)
DRTS_PREAD(__pread_chk)
DRTS_PREAD(pread)
DRTS_PREAD(pread64)
DRTS_PREAD(preadv)
DRTS_PREAD(preadv64)

}  // namespace drts::posix
