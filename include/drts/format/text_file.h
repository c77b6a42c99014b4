// Reads a small text file, as people save it, into memory that is not the heap's.
#pragma once

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "drts/format/binary_file.h"
#include "drts/format/unicode.h"

namespace drts {

// Unlike strerror, never loads a translation onto the heap.
inline const char* describe_errno(int error) {
  const char* description = strerrordesc_np(error);
  return description != nullptr ? description : "Unknown error";
}

// Zeroed pages. Giving them back leaves the address space as it was, so that reading a file does
// not move what the program maps later.
template <typename T>
class ScratchArray {
 public:
  explicit ScratchArray(size_t count) {
    void* pages = mmap(nullptr, count * sizeof(T), PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages != MAP_FAILED) {
      items_ = {static_cast<T*>(pages), count};
    }
  }
  ScratchArray(const ScratchArray&) = delete;
  ScratchArray& operator=(const ScratchArray&) = delete;
  ~ScratchArray() {
    if (!items_.empty()) {
      munmap(items_.data(), items_.size_bytes());
    }
  }

  // Empty if there was no memory.
  std::span<T> items() const { return items_; }

 private:
  std::span<T> items_;
};

class TextFile {
 public:
  static constexpr size_t kMaxBytes = 1 << 20;
  // UTF-8 takes up to three bytes for two of UTF-16.
  static constexpr size_t kMaxDecodedBytes = kMaxBytes / 2 * 3;

  // Reads UTF-8 or, after a byte order mark, UTF-16. Returns the cause of a failure, or nothing.
  Cause read(const char* path) {
    if (buffer_.items().empty()) {
      return Cause(describe_errno(ENOMEM));
    }
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
      return Cause(describe_errno(errno));
    }
    const Cause cause(read_all(fd));
    close(fd);
    if (const BinaryFormat* format = binary_format_of({buffer_.items().data(), kMaxBytes})) {
      return Cause().format("it is a %s", format->name);
    }
    decode();
    return cause;
  }

  std::span<char> text() const { return text_; }

 private:
  const char* read_all(int fd) {
    size_t size = 0;
    for (;;) {
      const ssize_t count = ::read(fd, buffer_.items().data() + size, kMaxBytes + 1 - size);
      if (count == 0) {
        text_ = buffer_.items().first(size);
        return "";
      }
      if (count < 0 && errno != EINTR) {
        return describe_errno(errno);
      }
      size += static_cast<size_t>(std::max<ssize_t>(count, 0));
      if (size > kMaxBytes) {
        return "the file is larger than the limit of 1 MiB";
      }
    }
  }

  void decode() {
    const std::string_view bytes(text_.data(), text_.size());
    if (bytes.starts_with("\xef\xbb\xbf")) {
      text_ = text_.subspan(3);
    } else if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff")) {
      const std::span<char16_t> units(reinterpret_cast<char16_t*>(text_.data()), text_.size() / 2);
      if (units[0] != u'\ufeff') {
        std::ranges::transform(units, units.begin(),
                               [](char16_t u) { return __builtin_bswap16(u); });
      }
      char* const converted = &buffer_.items()[kMaxBytes];
      text_ = {converted, utf16_to_utf8({units.data() + 1, units.size() - 1}, converted)};
    }
  }

  // The file, then room for it as UTF-8.
  ScratchArray<char> buffer_{kMaxBytes + kMaxDecodedBytes};
  std::span<char> text_;
};

}  // namespace drts
