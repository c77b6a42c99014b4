// POSIX shared memory and named semaphores are files in /dev/shm, so they go to the replay's
// folder.
#include <sys/mman.h>

#include <climits>

#include "platform/futex.h"
#include "platform/real_function.h"
#include "sandbox/files.h"
#include "sandbox/ipc.h"
#include "sandbox/state.h"

namespace drts::sandbox {
namespace {

constexpr const char* kSemaphorePrefix = "sem.";

// Opening a semaphore again must give the same address. A mapping keeps its file's number in use.
struct Mapped {
  uint64_t inode = 0;
  sem_t* semaphore = nullptr;
};
constinit std::array<Mapped, 1024> mapped{};
constinit platform::Lock lock;

// Empty for a bad name.
Path path_of(const char* prefix, std::string_view name) {
  name = slice(name, name.find_first_not_of('/'));
  const bool is_valid = !name.empty() && name.find('/') == std::string_view::npos;
  return is_valid ? Path("/dev/shm/").append(prefix).append(name) : Path();
}

// Even one that is only read is copied, or the replay would see what live processes write.
int open_copy(const Path& path, int flags, mode_t mode) {
  if (path.empty()) {
    return -EINVAL;
  }
  if (is_sealed && (flags & O_ACCMODE) == O_RDONLY) {
    const Route copy(AT_FDCWD, path.c_str(), Use::kChange, false);
  }
  const Route route = Route::to_open(AT_FDCWD, path.c_str(), flags | O_NOFOLLOW);
  return route.error() != 0 ? route.error() : open_file(route.path(), flags | O_NOFOLLOW, mode);
}

int unlink_copy(const Path& path) {
  return path.empty() ? -ENOENT : remove(AT_FDCWD, path.c_str(), 0);
}

sem_t* map_semaphore(int fd, unsigned value) {
  const uint64_t inode = status_of(fd).inode;
  auto* const slot = std::ranges::find_if(
      mapped, [&](const Mapped& m) { return m.semaphore == nullptr || m.inode == inode; });
  if (slot != mapped.end() && slot->semaphore != nullptr) {
    return slot->semaphore;
  }
  const bool is_new = DRTS_REAL(lseek64)(fd, 0, SEEK_END) == 0;
  if (is_new && ftruncate(fd, sizeof(sem_t)) != 0) {
    return SEM_FAILED;
  }
  void* const memory =
      DRTS_REAL(mmap64)(nullptr, sizeof(sem_t), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  if (memory == MAP_FAILED) {
    return SEM_FAILED;
  }
  auto* const semaphore = static_cast<sem_t*>(memory);
  if (is_new) {
    DRTS_REAL(sem_init)(semaphore, 1, value);
  }
  if (slot != mapped.end()) {
    *slot = {inode, semaphore};
  }
  return semaphore;
}

}  // namespace

int open_memory(const char* name, int flags, mode_t mode) {
  return open_copy(path_of("", name), flags, mode);
}

int unlink_memory(const char* name) {
  return unlink_copy(path_of("", name));
}

sem_t* open_semaphore(const char* name, int flags, mode_t mode, unsigned value) {
  lock.lock();
  const int fd =
      (flags & O_CREAT) != 0 && value > SEM_VALUE_MAX
          ? -EINVAL
          : open_copy(path_of(kSemaphorePrefix, name), O_RDWR | (flags & (O_CREAT | O_EXCL)), mode);
  sem_t* const semaphore = fd >= 0 ? map_semaphore(fd, value) : SEM_FAILED;
  const int error = fd >= 0 ? errno : -fd;
  system_call(SYS_close, fd);
  lock.unlock();
  errno = error;
  return semaphore;
}

int unlink_semaphore(const char* name) {
  return unlink_copy(path_of(kSemaphorePrefix, name));
}

}  // namespace drts::sandbox
