// Reading and writing at an offset, which never waits for another task.
#include "posix/fd/pread.h"

#include "io/sent.h"
#include "posix/fd/transfer.h"
#include "posix/files/file_inputs.h"
#include "posix/raw_call.h"

namespace drts::posix {
namespace {

ssize_t read_at(int fd, std::span<const iovec> buffers, int64_t offset, Action<ssize_t()> act) {
  const Descriptor descriptor = known_file(fd);
  if (descriptor.kind != Descriptor::Kind::kDevice) {
    return offset >= -1 ? read_file(fd, buffers, offset, act) : act();
  }
  host::note_input("pread", "a device");
  const host::Input input(
      "pread", keeps_files(),
      descriptor.source.part("at", static_cast<uint64_t>(offset), Source::Order::kByTime));
  const long count = std::min(input.result(act), static_cast<long>(host::size_of(buffers)));
  host::for_each_part(buffers, count, [&](void* data, size_t size) { input.bytes(data, size); });
  return with_errno(count);
}

// A recording of version 1 has nothing of these calls, not even a first use of their descriptor.
bool needs_model(int fd) {
  if (host::running() == nullptr) {
    return false;
  }
  const bool is_kept = host::inputs_have_version(3);
  const Descriptor descriptor = is_kept ? descriptor_between_calls(fd) : known_file(fd);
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
  const auto act = [&] { return real(fd, buffers, count, offset, flags); };
  return writes ? write_file(fd, act) : read_at(fd, span_of(buffers, count), offset, act);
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
  const int message_flags = (flags & RWF_NOWAIT) != 0 ? MSG_DONTWAIT : 0;
  return call.finish(writes ? send(call, fd, message, message_flags)
                            : receive(call, fd, message, message_flags));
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

// `room` holds nothing unless the function checks it.
#define DRTS_PREAD(symbol, Offset)                                                                 \
  DRTS_INTERCEPTOR_AS(ssize_t, symbol, int fd, void* data, size_t size, Offset offset,             \
                      size_t room) {                                                               \
    const iovec buffer{data, size};                                                                \
    return read_at(fd, {&buffer, 1}, offset < 0 ? -2 : offset, [&] {                               \
      return DRTS_REAL_AS(decltype(&interceptor_##symbol), #symbol)(fd, data, size, offset, room); \
    });                                                                                            \
  }
DRTS_PREAD(__pread64_chk, int64_t)
DRTS_PREAD(__pread_chk, long)
DRTS_PREAD(pread, long)
DRTS_PREAD(pread64, int64_t)

#define DRTS_PREADV(symbol, Offset)                                                              \
  DRTS_INTERCEPTOR_AS(ssize_t, symbol, int fd, const iovec* buffers, int count, Offset offset) { \
    return read_at(fd, span_of(buffers, count), offset < 0 ? -2 : offset, [&] {                  \
      return DRTS_REAL_AS(decltype(&interceptor_##symbol), #symbol)(fd, buffers, count, offset); \
    });                                                                                          \
  }
DRTS_PREADV(preadv, long)
DRTS_PREADV(preadv64, int64_t)

}  // namespace drts::posix
