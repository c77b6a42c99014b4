// read, write and their kin.
#include <sys/eventfd.h>
#include <sys/uio.h>
#include <unistd.h>

#include "posix/fd/transfer.h"
#include "posix/files/file_inputs.h"
#include "sandbox/sandbox.h"

namespace drts::posix {
namespace {

template <typename PassOn>
ssize_t read_into(const char* name, int fd, const iovec* buffers, size_t count, PassOn pass_on) {
  msghdr message = message_of(buffers, count);
  return on_descriptor(
      name, fd, false,
      [&](const Call& call) {
        return count == 1 && buffers->iov_len == 0 ? 0 : receive(call, fd, message, 0);
      },
      [&] { return read_file(fd, span_of(buffers, count), -1, pass_on); });
}

template <typename PassOn>
ssize_t write_from(const char* name, int fd, const iovec* buffers, size_t count, PassOn pass_on) {
  return on_descriptor(
      name, fd, true,
      [&](const Call& call) { return send(call, fd, message_of(buffers, count), 0); },
      [&] {
        const ssize_t written = write_file(fd, pass_on);
        return written < 0 && errno == ENOTCONN && sandbox::is_dead_socket(fd)
                   ? static_cast<ssize_t>(size_of(message_of(buffers, count)))
                   : written;
      });
}

}  // namespace

DRTS_INTERCEPTOR ssize_t read(int fd, void* data, size_t size) {
  const iovec buffer{data, size};
  return read_into(__func__, fd, &buffer, 1, [&] { return DRTS_REAL(read)(fd, data, size); });
}

DRTS_INTERCEPTOR ssize_t readv(int fd, const iovec* buffers, int count) {
  return read_into(__func__, fd, buffers, count,
                   [&] { return DRTS_REAL(readv)(fd, buffers, count); });
}

// What `read` becomes under _FORTIFY_SOURCE.
DRTS_INTERCEPTOR ssize_t __read_chk(int fd, void* data, size_t size, size_t room) {
  return size <= room ? read(fd, data, size)
                      : DRTS_REAL_AS(decltype(&__read_chk), "__read_chk")(fd, data, size, room);
}

DRTS_INTERCEPTOR ssize_t write(int fd, const void* data, size_t size) {
  const iovec buffer{const_cast<void*>(data), size};
  return write_from(__func__, fd, &buffer, 1, [&] { return DRTS_REAL(write)(fd, data, size); });
}

DRTS_INTERCEPTOR ssize_t writev(int fd, const iovec* buffers, int count) {
  return write_from(__func__, fd, buffers, count,
                    [&] { return DRTS_REAL(writev)(fd, buffers, count); });
}

DRTS_INTERCEPTOR int eventfd_read(int fd, eventfd_t* value) {
  return read(fd, value, sizeof *value) == sizeof *value ? 0 : -1;
}

DRTS_INTERCEPTOR int eventfd_write(int fd, eventfd_t value) {
  return write(fd, &value, sizeof value) == sizeof value ? 0 : -1;
}

}  // namespace drts::posix
