// What stdio reads and writes. glibc calls its own read and write, and so does not reach their
// interceptors. It calls them through a table, though, and that gets drts's in their place. So
// fgets, scanf, std::cin and all the rest need no interceptor for this.
#include "posix/stdio/stream_io.h"

#include <cstdio>
#include <cstring>

#include "platform/real_function.h"
#include "platform/writable_table.h"
#include "posix/fd/dup_close.h"
#include "posix/fd/transfer.h"
#include "posix/files/file_inputs.h"
#include "posix/files/questions.h"
#include "posix/libc_probes.h"

namespace drts::posix {
namespace {

constinit ssize_t (*libc_read)(FILE*, void*, ssize_t) = nullptr;
constinit ssize_t (*libc_write)(FILE*, const void*, ssize_t) = nullptr;
constinit int (*libc_close)(FILE*) = nullptr;
constinit off64_t (*libc_seek)(FILE*, off64_t, int) = nullptr;
constinit int (*libc_stat)(FILE*, void*) = nullptr;

constexpr unsigned kTraits = Call::kBlocking | Call::kInsideLibc;

ssize_t read_stream(FILE* stream, void* data, ssize_t size) {
  if (!is_plain_for_stdio(stream->_fileno)) {
    if (Call call("stdio", kTraits); is_modelled(call, stream->_fileno, false)) {
      // The least buffer that a replay's stream may have is a terminal's.
      constexpr ssize_t kLeastBuffer = 1024;
      const bool is_kept = host::has_recording();
      const iovec buffer{data, static_cast<size_t>(is_kept ? std::min(size, kLeastBuffer) : size)};
      msghdr message = message_of(&buffer, 1);
      return call.finish(receive(call, stream->_fileno, message, 0));
    }
  }
  const iovec buffer{data, static_cast<size_t>(size)};
  return read_file(stream->_fileno, {&buffer, 1}, -1,
                   [&] { return libc_read(stream, data, size); });
}

ssize_t write_stream(FILE* stream, const void* data, ssize_t size) {
  const std::optional<ssize_t> written = is_plain_for_stdio(stream->_fileno)
                                             ? std::nullopt
                                             : write_for_stdio(stream->_fileno, data, size);
  if (!written) {
    // libc's function writes all, unless it fails.
    ssize_t count = 0;
    if (write_file(stream->_fileno, [&] {
          return (count = libc_write(stream, data, size)) < size ? -1 : count;
        }) < 0) {
      stream->_flags |= _IO_ERR_SEEN;
    }
    return count;
  }
  stream->_flags |= *written < size ? _IO_ERR_SEEN : 0;
  return std::max<ssize_t>(*written, 0);
}

off64_t seek_stream(FILE* stream, off64_t offset, int whence) {
  return seek_file(stream->_fileno, whence,
                   [&]() -> int64_t { return libc_seek(stream, offset, whence); });
}

// stdio takes the size of a stream's buffer, and the end of its file, from this.
int describe_stream(FILE* stream, void* status) {
  return known_file(stream->_fileno).is_kept
             ? own_fstat(stream->_fileno, static_cast<struct stat*>(status))
             : libc_stat(stream, status);
}

int close_stream(FILE* stream) {
  if (known_descriptor(stream->_fileno).kind == Descriptor::Kind::kUnknown) {
    return libc_close(stream);
  }
  Call call("fclose", Call::kInsideLibc);
  return call.finish(close_descriptor(call, stream->_fileno, [&] { return libc_close(stream); }));
}

// The functions of a table that drts replaces.
struct Functions {
  decltype(libc_read) read;
  decltype(libc_write) write;
  decltype(libc_close) close;
  decltype(libc_seek) seek;
  decltype(libc_stat) stat;
};

std::span<void*> find_table(const char* name) {
  constexpr size_t kEntries = 21;
  auto* const entries = static_cast<void**>(platform::find_in_libc(name));
  return {entries, entries != nullptr ? kEntries : 0};
}

// Returns false if the table lacks one of the old functions.
bool replace(std::span<void*> table, const Functions& old, const Functions& replacement) {
  const auto replace_one = [&](auto* from, auto* to) {
    const auto entry = std::ranges::find(table, reinterpret_cast<void*>(from));
    if (from == nullptr || entry == table.end()) {
      return false;
    }
    *entry = reinterpret_cast<void*>(to);
    return true;
  };
  return replace_one(old.read, replacement.read) && replace_one(old.write, replacement.write) &&
         replace_one(old.close, replacement.close) && replace_one(old.seek, replacement.seek) &&
         replace_one(old.stat, replacement.stat);
}

// These stand in the table while it is tried. Each read gives one byte, and each write succeeds.
constexpr char kTrialByte = 'x';
constexpr Functions kTrial{
    [](FILE*, void* data, ssize_t) -> ssize_t {
      *static_cast<char*>(data) = kTrialByte;
      return 1;
    },
    [](FILE*, const void*, ssize_t size) { return size; }, [](FILE*) { return 0; },
    [](FILE*, off64_t, int) -> off64_t { return -1; }, [](FILE*, void*) { return -1; }};

// Whether stdio really goes through the table. To open a stream would use the heap, so this tries a
// copy of stderr, which needs no buffer, with a descriptor on which libc's own functions fail.
bool is_used(std::span<void*> table) {
  struct Stream {
    FILE file;  // NOLINT(misc-non-copyable-objects)
    void** table;
  } original{};
  memcpy(&original, stderr, sizeof original);
  original.file._fileno = -1;
  Stream writer = original;
  Stream reader = original;
  // The flags that forbid reading or writing are private, but stdin has the right ones.
  reader.file._flags = stdin->_flags;
  reader.file._IO_buf_base = reader.file._shortbuf;
  reader.file._IO_buf_end = reader.file._shortbuf + 1;
  return original.table == table.data() && putc_unlocked(kTrialByte, &writer.file) == kTrialByte &&
         getc_unlocked(&reader.file) == kTrialByte;
}

}  // namespace

// A stream on a file must not enter the runtime: how often it does so depends on its buffer.
bool is_plain_for_stdio(int fd) {
  return host::running() != nullptr ? descriptor_between_calls(fd).kind == Descriptor::Kind::kFile
                                    : host::in_background == nullptr;
}

std::optional<ssize_t> write_for_stdio(int fd, const void* data, size_t size) {
  Call call("stdio", kTraits);
  if (!is_modelled(call, fd, true)) {
    return std::nullopt;
  }
  const iovec buffer{const_cast<void*>(data), size};
  return call.finish(send(call, fd, message_of(&buffer, 1), 0));
}

bool hook_streams() {
  const auto find = []<typename Function>(Function*& function, const char* name) {
    return function = reinterpret_cast<Function*>(platform::find_in_libc(name));
  };
  const Functions original{find(libc_read, "_IO_file_read"), find(libc_write, "_IO_file_write"),
                           find(libc_close, "_IO_file_close"), find(libc_seek, "_IO_file_seek"),
                           find(libc_stat, "_IO_file_stat")};
  const auto hook = [&](std::span<void*> table, bool is_for_bytes) {
    if (table.empty()) {
      return false;
    }
    const platform::WritableTable access(table);
    return access.is_writable() && replace(table, original, kTrial) &&
           (!is_for_bytes || is_used(table)) &&
           replace(table, kTrial,
                   {read_stream, write_stream, close_stream, seek_stream, describe_stream});
  };
  return hook(find_table("_IO_file_jumps"), true) && hook(find_table("_IO_wfile_jumps"), false);
}

}  // namespace drts::posix
