// What stdio reads and writes. glibc calls its own read and write, and so does not reach their
// interceptors. It calls them through a table, though, and that gets drts's in their place. So
// fgets, scanf, std::cin and all the rest need no interceptor for this.
#include <dlfcn.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdio>

#include "host/repeatability.h"
#include "posix/dup_close.h"
#include "posix/transfer.h"

namespace drts::posix {
namespace {

constinit ssize_t (*libc_read)(FILE*, void*, ssize_t) = nullptr;
constinit ssize_t (*libc_write)(FILE*, const void*, ssize_t) = nullptr;
constinit int (*libc_close)(FILE*) = nullptr;

constexpr unsigned kTraits = Call::kBlocking | Call::kInsideLibc;

// A stream on a file must not enter the runtime: how often it does so depends on its buffer.
bool is_plain(FILE* stream) {
  if (host::running != nullptr && !host::has_background) {
    return descriptor_of(stream->_fileno).kind == Descriptor::Kind::kFile;
  }
  if (host::running == nullptr) {
    return host::in_background == nullptr;
  }
  host::lock_runtime();
  const bool is_file = descriptor_of(stream->_fileno).kind == Descriptor::Kind::kFile;
  host::unlock_runtime();
  return is_file;
}

ssize_t read_stream(FILE* stream, void* data, ssize_t size) {
  if (!is_plain(stream)) {
    if (Call call("stdio", kTraits); is_modelled(call, stream->_fileno, false)) {
      // The least buffer that a replay's stream may have is a terminal's.
      constexpr ssize_t kLeastBuffer = 1024;
      const bool is_kept = host::is_recording() || host::is_replaying();
      const iovec buffer{data, static_cast<size_t>(is_kept ? std::min(size, kLeastBuffer) : size)};
      msghdr message = message_of(&buffer, 1);
      return call.finish(receive(call, stream->_fileno, message, 0));
    }
  }
  return libc_read(stream, data, size);
}

ssize_t write_stream(FILE* stream, const void* data, ssize_t size) {
  if (!is_plain(stream)) {
    if (Call call("stdio", kTraits); is_modelled(call, stream->_fileno, true)) {
      const iovec buffer{const_cast<void*>(data), static_cast<size_t>(size)};
      const long written = call.finish(send(call, stream->_fileno, message_of(&buffer, 1), 0));
      stream->_flags |= written < size ? _IO_ERR_SEEN : 0;
      return std::max(written, 0L);
    }
  }
  return libc_write(stream, data, size);
}

int close_stream(FILE* stream) {
  if (known_descriptor(stream->_fileno).kind == Descriptor::Kind::kUnknown) {
    return libc_close(stream);
  }
  Call call("fclose", Call::kInsideLibc);
  return call.finish(close_descriptor(call, stream->_fileno, [&] { return libc_close(stream); }));
}

// Returns the function that was there, or null if the table has no such entry.
template <typename Function>
Function* replace(std::span<void*> table, const char* name, Function* replacement) {
  void* const original = dlsym(RTLD_NEXT, name);
  const auto entry = std::ranges::find(table, original);
  if (original == nullptr || entry == table.end()) {
    return nullptr;
  }
  const auto page_size = static_cast<uintptr_t>(getpagesize());
  char* const page =
      reinterpret_cast<char*>(&*entry) - reinterpret_cast<uintptr_t>(&*entry) % page_size;
  // It stays writable: which of libc's other data shares the page differs between versions.
  if (mprotect(page, page_size, PROT_READ | PROT_WRITE) != 0) {
    return nullptr;
  }
  *entry = reinterpret_cast<void*>(replacement);
  return reinterpret_cast<Function*>(original);
}

void hook_streams(int /*argc*/, char** /*argv*/, char** /*environment*/) {
  constexpr size_t kEntries = 21;
  bool is_whole = true;
  for (const char* name : {"_IO_file_jumps", "_IO_wfile_jumps"}) {
    auto* const entries = static_cast<void**>(dlsym(RTLD_NEXT, name));
    const std::span table(entries, entries != nullptr ? kEntries : 0);
    const auto hook = [&](auto*& original, const char* entry, auto* replacement) {
      auto* const found = replace(table, entry, replacement);
      original = found != nullptr ? found : original;
      is_whole &= found != nullptr;
    };
    hook(libc_read, "_IO_file_read", read_stream);
    hook(libc_write, "_IO_file_write", write_stream);
    hook(libc_close, "_IO_file_close", close_stream);
  }
  if (!is_whole) {
    host::mark_unrepeatable("with this libc, drts cannot see what stdio reads and writes");
  }
}

__attribute__((section(".preinit_array"), used)) constinit auto* hook_entry = hook_streams;

}  // namespace
}  // namespace drts::posix
