// System V's objects. Each is made with IPC_PRIVATE, and only the sandbox knows its key.
#include <sys/msg.h>
#include <sys/sem.h>
#include <sys/shm.h>

#include <atomic>
#include <bit>
#include <cstring>

#include "platform/futex.h"
#include "platform/real_function.h"
#include "sandbox/ipc.h"
#include "sandbox/kernel.h"
#include "sandbox/state.h"

namespace drts::sandbox {
namespace {

struct Object {
  Keyed kind{};
  key_t key = IPC_PRIVATE;
  int id = 0;
  bool is_removed = false;
};

// Slots are only added, so they can be read without the lock.
constinit std::array<Object, 1024> table{};
constinit std::atomic<size_t> used = 0;
constinit platform::Lock lock;

std::span<Object> objects() {
  return std::span(table).first(used);
}

long get(Keyed kind, key_t key, size_t size, int flags) {
  return kind == Keyed::kQueue
             ? system_call(SYS_msgget, key, flags)
             : system_call(kind == Keyed::kMemory ? SYS_shmget : SYS_semget, key, size, flags);
}

bool is_address(long result) {
  constexpr long kLastError = 4095;
  return result >= 0 || result < -kLastError;
}

long describe_memory(long id, shmid_ds& status) {
  // The size follows the permissions in every layout that the kernel has.
  constexpr int kNewLayout = sizeof(long) == 4 ? 0x100 : 0;
  return system_call(SYS_shmctl, id, IPC_STAT | kNewLayout, &status);
}

bool is_attached(Keyed kind, long id) {
  shmid_ds status{};
  return kind == Keyed::kMemory &&
         DRTS_REAL(shmctl)(static_cast<int>(id), IPC_STAT, &status) == 0 && status.shm_nattch != 0;
}

long copy_memory(long live, int flags) {
  shmid_ds status{};
  if (const long error = describe_memory(live, status); error < 0) {
    return error;
  }
  const long id = get(Keyed::kMemory, IPC_PRIVATE, status.shm_segsz, flags);
  const long from = system_call(SYS_shmat, live, 0, SHM_RDONLY);
  const long to = system_call(SYS_shmat, id, 0, 0);
  if (is_address(from) && is_address(to)) {
    memcpy(std::bit_cast<void*>(to), std::bit_cast<const void*>(from), status.shm_segsz);
  }
  system_call(SYS_shmdt, from);
  system_call(SYS_shmdt, to);
  return id;
}

long copy_semaphores(long live, int flags) {
  long count = 0;
  while (system_call(SYS_semctl, live, count, GETVAL, 0) >= 0) {
    ++count;
  }
  const long id = count == 0 ? -EACCES : get(Keyed::kSemaphores, IPC_PRIVATE, count, flags);
  for (long i = 0; id >= 0 && i < count; ++i) {
    system_call(SYS_semctl, id, i, SETVAL, system_call(SYS_semctl, live, i, GETVAL, 0));
  }
  return id;
}

long get_locked(Keyed kind, key_t key, size_t size, int flags) {
  const bool must_be_new = (flags & (IPC_CREAT | IPC_EXCL)) == (IPC_CREAT | IPC_EXCL);
  bool hides_live = key == IPC_PRIVATE || must_be_new;
  for (const Object& object : objects()) {
    if (key != IPC_PRIVATE && object.kind == kind && object.key == key) {
      if (!object.is_removed) {
        return must_be_new ? -EEXIST : object.id;
      }
      hides_live = true;
    }
  }
  if (used == table.size()) {
    return -ENOSPC;
  }
  const long live = hides_live ? -ENOENT : get(kind, key, size, 0);
  if (live < 0 && (live != -ENOENT || (key != IPC_PRIVATE && (flags & IPC_CREAT) == 0))) {
    return live;
  }
  if (!is_sealed && live >= 0 && ((flags & IPC_CREAT) == 0 || is_attached(kind, live))) {
    shares_live_object = true;
    return live;
  }
  const int own_flags = flags | IPC_CREAT | S_IRUSR | S_IWUSR;
  const long id = live < 0 || kind == Keyed::kQueue ? get(kind, IPC_PRIVATE, size, own_flags)
                  : kind == Keyed::kMemory          ? copy_memory(live, own_flags)
                                                    : copy_semaphores(live, own_flags);
  if (id >= 0) {
    table[used] = {kind, key, static_cast<int>(id)};
    ++used;
  }
  return id;
}

}  // namespace

int get_keyed_object(Keyed kind, key_t key, size_t size, int flags) {
  lock.lock();
  const long id = get_locked(kind, key, size, flags);
  lock.unlock();
  return static_cast<int>(id);
}

bool owns_keyed_object(Keyed kind, int id) {
  return std::ranges::any_of(objects(), [&](auto& o) { return o.kind == kind && o.id == id; });
}

void forget_key(Keyed kind, int id) {
  for (Object& object : objects()) {
    object.is_removed |= object.kind == kind && object.id == id;
  }
}

bool are_keyed_objects_attached() {
  return std::ranges::all_of(objects(),
                             [](auto& o) { return o.is_removed || is_attached(o.kind, o.id); });
}

void remove_keyed_objects() {
  for (const Object& object : objects()) {
    if (object.is_removed) {
      continue;
    }
    if (object.kind == Keyed::kSemaphores) {
      system_call(SYS_semctl, object.id, 0, IPC_RMID, 0);
    } else {
      system_call(object.kind == Keyed::kMemory ? SYS_shmctl : SYS_msgctl, object.id, IPC_RMID, 0);
    }
  }
}

}  // namespace drts::sandbox
