// dprintf and its kin. Since glibc 2.37 they write past stdio's table of functions, where drts
// would not see it. So libc only formats the text, and drts writes it.
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdarg>
#include <cstdio>
#include <string_view>

#include "drts/format/text.h"
#include "host/export.h"
#include "platform/real_function.h"
#include "platform/with_cleanup.h"
#include "posix/call.h"
#include "posix/stdio/stream_io.h"

// With a `fortify` of 0, this is vsnprintf.
extern "C" int __vsnprintf_chk(char* text, size_t room, int fortify, size_t size,
                               const char* format, va_list list) noexcept;

namespace drts::posix {
namespace {

bool write_in_kernel(int fd, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = DRTS_REAL(write)(fd, text.data(), text.size());
    if (written < 0) {
      return false;
    }
    text.remove_prefix(written);
  }
  return true;
}

bool write_part(int fd, std::string_view text) {
  if (text.empty()) {
    return true;
  }
  const std::optional<ssize_t> written = write_for_stdio(fd, text.data(), text.size());
  // If it is not drts's to write, this is a background task, which may wait in the kernel.
  return written ? *written == std::ssize(text) : write_in_kernel(fd, text);
}

// As a stream does: first the whole blocks, and then the rest. A recording has each write.
int write_text(int fd, std::string_view text) {
  constexpr size_t kBlock = 4096;
  const size_t whole = text.size() / kBlock * kBlock;
  return write_part(fd, slice(text, 0, whole)) && write_part(fd, slice(text, whole))
             ? static_cast<int>(text.size())
             : -1;
}

int format_into(char* text, size_t room, int fortify, const char* format, va_list list) {
  va_list copy;
  va_copy(copy, list);
  const int length = __vsnprintf_chk(text, room, fortify, room, format, copy);
  va_end(copy);
  return length;
}

int print(int fd, int fortify, const char* format, va_list list) {
  if (is_plain_for_stdio(fd)) {
    return DRTS_REAL_AS(int (*)(int, int, const char*, va_list), "__vdprintf_chk")(fd, fortify,
                                                                                   format, list);
  }
  // The place where a task waits is part of the schedule's hash, and stored hashes have none here.
  const AtSite nowhere(nullptr);
  std::array<char, 2048> line;
  const int length = format_into(line.data(), line.size(), fortify, format, list);
  if (length < std::ssize(line)) {
    return length < 0 ? -1 : write_text(fd, {line.data(), static_cast<size_t>(length)});
  }
  const size_t room = static_cast<size_t>(length) + 1;
  void* const pages =
      mmap(nullptr, room, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (pages == MAP_FAILED) {
    return -1;
  }
  auto* const text = static_cast<char*>(pages);
  int result = -1;
  const auto unmap = [&] { munmap(pages, room); };
  platform::with_cleanup(
      [&] {
        const int again = format_into(text, room, fortify, format, list);
        result =
            again < 0 ? -1 : write_text(fd, {text, static_cast<size_t>(std::min(again, length))});
      },
      unmap);
  unmap();
  return result;
}

}  // namespace

DRTS_INTERCEPTOR_AS(int, vdprintf, int fd, const char* format, va_list list) {
  return print(fd, 0, format, list);
}

DRTS_INTERCEPTOR_AS(int, __vdprintf_chk, int fd, int fortify, const char* format, va_list list) {
  return print(fd, fortify, format, list);
}

DRTS_INTERCEPTOR_AS(int, dprintf, int fd, const char* format, ...) {
  va_list list;
  va_start(list, format);
  const int result = print(fd, 0, format, list);
  va_end(list);
  return result;
}

DRTS_INTERCEPTOR_AS(int, __dprintf_chk, int fd, int fortify, const char* format, ...) {
  va_list list;
  va_start(list, format);
  const int result = print(fd, fortify, format, list);
  va_end(list);
  return result;
}

}  // namespace drts::posix
