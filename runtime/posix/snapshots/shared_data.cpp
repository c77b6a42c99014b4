#include "posix/snapshots/shared_data.h"

#include <mqueue.h>
#include <sys/file.h>

#include <bit>
#include <cstring>
#include <utility>

#include "observers/search/fork_server.h"
#include "platform/memory_map.h"
#include "platform/real_function.h"
#include "sandbox/kernel.h"

namespace drts::posix {
namespace {

using platform::system_call;

// It is copied for each run.
constexpr size_t kMostBytes = size_t{256} << 20;

struct Piece {
  int fd = -1;             // Of a file, which may have been locked.
  bool has_copy = false;   // The file has no name, so nobody else can put it back.
  char* mapped = nullptr;  // Or else a mapping.
  size_t size = 0;
};

constinit abi::explore::List<Piece, 4096> pieces{};
constinit char* copies = nullptr;  // Of each piece in turn.

bool is_locked(int fd) {
  bool has_lock = false;
  platform::for_each_line(Text<31>().format("/proc/self/fdinfo/%d", fd).c_str(),
                          [&](std::string_view line) { has_lock |= line.starts_with("lock:"); });
  return has_lock;
}

// The program's own descriptor may only append, or only write.
bool transfer(long call, const Piece& piece, char* bytes) {
  const int fd = sandbox::open_file(sandbox::link_of(piece.fd).c_str(), O_RDWR);
  const long count = system_call(call, fd, bytes, piece.size);
  system_call(SYS_close, fd);
  return std::cmp_equal(count, piece.size);
}

bool restore_file(const Piece& piece, char* copy) {
  return (sandbox::status_of(piece.fd).size == piece.size ||
          system_call(SYS_ftruncate, piece.fd, piece.size) == 0) &&
         (piece.size == 0 || transfer(SYS_write, piece, copy));
}

void unlock(int fd) {
  struct flock whole{};
  whole.l_type = F_UNLCK;
  system_call(SYS_fcntl, fd, F_OFD_SETLK, &whole);
  system_call(SYS_flock, fd, LOCK_UN);
}

}  // namespace

const char* save_shared_data() {
  const char* problem = nullptr;
  size_t total = 0;
  const auto add = [&](const Piece& piece) {
    total += piece.size;
    if (pieces.add(piece) == nullptr || total > kMostBytes) {
      problem = "it has too much shared memory, or too many files";
    }
  };
  sandbox::for_each_descriptor([&](int fd) {
    const sandbox::Status file = sandbox::status_of(fd);
    mq_attr queue{};
    if ((S_ISREG(file.mode) || S_ISDIR(file.mode)) &&
        system_call(SYS_mq_getsetattr, fd, 0, &queue) != 0) {
      const bool has_copy =
          file.links == 0 && (sandbox::control(fd, F_GETFL) & O_ACCMODE) != O_RDONLY;
      add({fd, has_copy, nullptr, has_copy ? static_cast<size_t>(file.size) : 0});
      problem = is_locked(fd) ? "it holds a lock on a file" : problem;
    }
  });
  const bool is_listed = platform::for_each_mapping([&](const platform::Mapping& mapping) {
    if (mapping.access.starts_with("rw") && mapping.access.ends_with('s') &&
        !host::is_shared_with_search(mapping.begin)) {
      add({.mapped = std::bit_cast<char*>(mapping.begin), .size = mapping.end - mapping.begin});
    } else if (mapping.access == "---s" || mapping.access == "-w-s") {
      problem = "it has shared memory that cannot be read";
    }
  });
  if (problem != nullptr || !is_listed) {
    return is_listed ? problem : "/proc is not mounted";
  }
  char* copy = copies = total != 0 ? static_cast<char*>(host::map_private_memory(total)) : nullptr;
  for (const Piece& piece : pieces.view()) {
    if (piece.mapped != nullptr) {
      memcpy(copy, piece.mapped, piece.size);
    } else if (piece.size != 0 && !transfer(SYS_read, piece, copy)) {
      return "it has a file that cannot be read";
    }
    copy += piece.size;
  }
  return nullptr;
}

// The files come first, since a mapping may be of one of them.
bool restore_shared_data() {
  bool can = true;
  char* copy = copies;
  for (const Piece& piece : pieces.view()) {
    if (piece.mapped != nullptr) {
      memcpy(piece.mapped, copy, piece.size);
    } else {
      unlock(piece.fd);
      can &= !piece.has_copy || restore_file(piece, copy);
    }
    copy += piece.size;
  }
  return can;
}

}  // namespace drts::posix
