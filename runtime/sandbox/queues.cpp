// A private message queue is a real one that loses its name as soon as it is made, so that nothing
// is left however the replay ends. The sandbox keeps a descriptor, by which it opens it again.
#include <sys/resource.h>

#include "platform/futex.h"
#include "sandbox/ipc.h"
#include "sandbox/kernel.h"
#include "sandbox/state.h"

namespace drts::sandbox {
namespace {

struct Queue {
  uint64_t name = 0;  // A hash; 0 if the slot is free.
  int fd = 0;         // -1 once it has been unlinked.
};

constinit std::array<Queue, 1024> queues{};
constinit platform::Lock lock;

uint64_t hash_of(const char* name) {
  return hash_text(name) | 1;
}

// Its slot, or a free one, or null.
Queue* slot_for(const char* name) {
  auto* const found = std::ranges::find_if(
      queues, [hash = hash_of(name)](const Queue& q) { return q.name == hash || q.name == 0; });
  return found != queues.end() ? found : nullptr;
}

// The kernel takes a name without its slash, and qemu-user expects one just before it.
long read_live_attributes(const char* name, mq_attr& attributes) {
  long fd = system_call(SYS_mq_open, name + 1, O_RDONLY, 0, 0);
  fd = fd == -EACCES ? system_call(SYS_mq_open, name + 1, O_WRONLY, 0, 0) : fd;
  const long result = fd < 0 ? fd : system_call(SYS_mq_getsetattr, fd, 0, &attributes);
  system_call(SYS_close, fd);
  return result;
}

// Far from those that the program gets, and below the runtime's other ones.
int keep_copy(int fd) {
  constexpr rlim_t kUsualLimit = 1024;
  constexpr int kLeftFree = 16;
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  int place = static_cast<int>(std::min(limit.rlim_cur, kUsualLimit)) - kLeftFree;
  while (place > fd && control(place, F_GETFD) >= 0) {
    --place;
  }
  return static_cast<int>(control(fd, F_DUPFD_CLOEXEC, place));
}

int open_locked(const char* name, int flags, mode_t mode, const mq_attr* attributes) {
  Queue* const queue = slot_for(name);
  if (queue == nullptr) {
    return -ENOSPC;
  }
  if (queue->name != 0 && queue->fd >= 0) {
    return (flags & (O_CREAT | O_EXCL)) == (O_CREAT | O_EXCL)
               ? -EEXIST
               : open_file(link_of(queue->fd).c_str(), flags & (O_ACCMODE | O_NONBLOCK));
  }
  if (!is_sealed && (flags & O_CREAT) == 0 && queue->name == 0) {
    return static_cast<int>(system_call(SYS_mq_open, name + 1, flags, 0, 0));
  }
  mq_attr live{};
  if ((flags & O_CREAT) == 0) {
    if (const long error = queue->name != 0 ? -ENOENT : read_live_attributes(name, live)) {
      return static_cast<int>(error);
    }
    attributes = &live;
  }
  const int fd = make_nameless_queue(flags, mode, attributes);
  if (fd >= 0) {
    *queue = {hash_of(name), keep_copy(fd)};
  }
  return fd;
}

}  // namespace

// The kernel may make the queue and then refuse to open it.
int make_nameless_queue(int flags, mode_t mode, const mq_attr* attributes) {
  const auto name = Text<63>().format("/drts-replay-%ld", system_call(SYS_getpid));
  const long fd = system_call(SYS_mq_open, name.c_str() + 1, flags | O_CREAT | O_EXCL,
                              mode | S_IRUSR | S_IWUSR, attributes);
  system_call(SYS_mq_unlink, name.c_str() + 1);
  return static_cast<int>(fd);
}

bool shows_queues(const char* folder) {
  const mq_attr least{0, 1, 1, 0, {}};
  const int fd = make_nameless_queue(O_RDONLY, 0, &least);
  const bool is_there = fd >= 0 && status_of(fd).device == status_of(folder).device;
  system_call(SYS_close, fd);
  return is_there;
}

int open_queue(const char* name, int flags, mode_t mode, const mq_attr* attributes) {
  if (name[0] != '/') {
    return -EINVAL;
  }
  lock.lock();
  const int result = open_locked(name, flags, mode, attributes);
  lock.unlock();
  return result;
}

int unlink_queue(const char* name) {
  if (name[0] != '/') {
    return -EINVAL;
  }
  lock.lock();
  long result = -ENOSPC;
  if (Queue* const queue = slot_for(name)) {
    mq_attr live{};
    result = queue->name == 0 ? read_live_attributes(name, live)
             : queue->fd < 0  ? -ENOENT
                              : system_call(SYS_close, queue->fd);
    if (result == 0) {
      *queue = {hash_of(name), -1};
    }
  }
  lock.unlock();
  return static_cast<int>(result);
}

bool keeps_descriptor(int fd) {
  for (const Queue& queue : queues) {
    if (queue.name == 0 || queue.fd == fd) {
      return queue.name != 0 && fd >= 0;
    }
  }
  return false;
}

}  // namespace drts::sandbox
