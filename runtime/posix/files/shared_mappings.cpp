#include "posix/files/shared_mappings.h"

#include <sys/inotify.h>
#include <sys/shm.h>
#include <sys/uio.h>

#include <cstring>

#include "host/describe.h"
#include "host/export.h"
#include "host/repeatability.h"
#include "host/runtime_lock.h"
#include "host/state.h"
#include "io/input.h"
#include "io/timeline.h"
#include "platform/own_descriptor.h"
#include "platform/pool.h"
#include "platform/real_function.h"
#include "sandbox/ipc.h"
#include "sandbox/kernel.h"

extern "C" {
__attribute__((visibility("default"))) constinit bool __drts_watches_loads = false;
__attribute__((visibility("default"))) __thread const char* __drts_load_address = nullptr;
__attribute__((visibility("default"))) __thread uint64_t __drts_load_value = 0;
__attribute__((visibility("default"))) __thread uint8_t __drts_load_size = 0;
}

namespace drts::posix {
namespace {

using Kind = SharedMapping::Kind;
using platform::system_call;

struct Entry : SharedMapping {
  const abi::Site* site = nullptr;
  int watch = -1;

  // If it is watched: the last value at each address, and then a byte for whether that was loaded.
  char* shadow = nullptr;
  bool is_loaded = false;

  // The last load, and the last in an earlier job.
  VirtualTime loaded_at{};
  VirtualTime loaded_before{};
};

constinit std::array<Entry, 256> table{};
constinit size_t used = 0;
constinit int notifier = -1;
constinit long loads = 0;

std::span<Entry> entries() {
  return std::span(table).first(used);
}

void report(const Entry& entry, const char* what) {
  host::mark_unrepeatable(
      Text<255>()
          .format("%s is shared with %s, %s", entry.name.c_str(),
                  entry.kind == Kind::kDevice ? "a device" : "another process", what)
          .c_str(),
      entry.site);
}

void note_other_user(Entry& entry) {
  entry.is_used_elsewhere = true;
  if (host::input_mode == host::InputMode::kLive) {
    report(entry, "whose changes record=FILE would keep");
  }
}

// Empties inotify's queue. Its events show another user of a mapped file, unless this process has
// just opened a file itself.
void read_events(bool are_from_others) {
  alignas(inotify_event) std::array<char, 512> buffer{};
  for (long size = 0; notifier >= 0 &&
                      (size = system_call(SYS_read, notifier, buffer.data(), buffer.size())) > 0;) {
    for (long at = 0; are_from_others && at < size; at += sizeof(inotify_event)) {
      const auto& event = *reinterpret_cast<const inotify_event*>(buffer.data() + at);
      for (Entry& entry : entries()) {
        if (entry.watch == event.wd && (event.mask & IN_IGNORED) == 0 && !entry.is_used_elsewhere) {
          note_other_user(entry);
        }
      }
    }
  }
}

// Any process that opens the file may map it too. But if this process cannot write the file, other
// readers are common and harmless, so only a change counts.
bool watch_for_others(Entry& entry) {
  if (notifier < 0) {
    notifier = platform::keep_descriptor(
        static_cast<int>(system_call(SYS_inotify_init1, IN_CLOEXEC | IN_NONBLOCK)));
  }
  entry.watch = static_cast<int>(
      system_call(SYS_inotify_add_watch, notifier, sandbox::link_of(entry.handle).c_str(),
                  IN_MASK_ADD | (entry.is_writable ? IN_OPEN : IN_MODIFY | IN_CLOSE_WRITE)));
  return entry.watch >= 0;
}

// A segment that the sandbox has made is shared with nothing but the snapshot of a search.
void check_segment(Entry& entry) {
  if (sandbox::owns_keyed_object(sandbox::Keyed::kMemory, entry.handle)) {
    return;
  }
  const auto own = std::ranges::count_if(entries(), [&](const Entry& other) {
    return other.kind == Kind::kSegment && other.handle == entry.handle;
  });
  shmid_ds status{};
  if (DRTS_REAL(shmctl)(entry.handle, IPC_STAT, &status) == 0 &&
      (std::cmp_greater(status.shm_nattch, own) || status.shm_lpid != host::process_id)) {
    note_other_user(entry);
  }
}

// It reads the memory through the kernel, since a load would fault if the file has been truncated.
bool has_changed_unseen(const Entry& entry) {
  std::array<char, 512> now{};
  for (size_t done = 0; done < entry.memory.size(); done += now.size()) {
    const size_t size = std::min(now.size(), entry.memory.size() - done);
    const iovec to{now.data(), size};
    const iovec from{entry.memory.data() + done, size};
    if (const long got = system_call(SYS_process_vm_readv, host::process_id, &to, 1, &from, 1, 0);
        got < 0) {
      return got != -EFAULT;
    }
    for (size_t i = 0; i < size; ++i) {
      if (now[i] != entry.shadow[done + i] && entry.shadow[entry.memory.size() + done + i] == 0) {
        return true;
      }
    }
  }
  return false;
}

void check_recorded(const Entry& entry) {
  if (host::is_recording() && entry.is_used_elsewhere &&
      (entry.shadow == nullptr ||
       (entry.kind == Kind::kDevice ? !entry.is_loaded : has_changed_unseen(entry)))) {
    report(entry, "and a recording keeps only what volatile and atomic loads find there");
  }
}

void check_all() {
  read_events(true);
  check_segments();
}

Entry* find_watched(const char* address, size_t size) {
  for (Entry& entry : entries()) {
    if (entry.shadow != nullptr &&
        static_cast<size_t>(address - entry.memory.data()) <= entry.memory.size() - size) {
      return &entry;
    }
  }
  return nullptr;
}

// Each change is recorded under the number of its load.
uint64_t take_load(Entry& entry, size_t offset, uint64_t value, size_t size) {
  const VirtualTime now = host::scheduler.now();
  char* const last = entry.shadow + offset;
  const host::Source source = entry.source.part("at", offset, host::Source::Order::kWhenReady);
  const host::Input input("a load from shared memory", true, source);
  const long number = loads = (loads + 1) % INT32_MAX;
  if (entry.loaded_at < host::self->release) {
    entry.loaded_before = entry.loaded_at;
  }
  entry.loaded_at = now;
  entry.is_loaded = true;
  if (host::takes_inputs_only) {
    while (const host::timeline::Entry* const change = host::timeline::take(source, now)) {
      std::ranges::copy(slice(change->data(), 0, size), last);
    }
  } else if (input.replays() ? input.is_next(number) : std::memcmp(last, &value, size) != 0) {
    input.result([&] { return number; });
    input.note(recording::Ready{now.value - (now - entry.loaded_before).value / 2});
    input.bytes(&value, size);
    std::memcpy(last, &value, size);
  }
  std::memset(last + entry.memory.size(), 1, size);
  std::memcpy(&value, last, size);
  return value;
}

}  // namespace

std::span<char> add_shared_mapping(const SharedMapping& mapping) {
  Entry entry{mapping, host::nearest_call_site()};
  if (used == table.size()) {
    report(entry, "as may be any of more than 256 shared mappings");
    return {};
  }
  if (entry.is_used_elsewhere ||
      (entry.kind == Kind::kFile && !host::is_replaying() && !watch_for_others(entry))) {
    note_other_user(entry);
  }
  if (entry.is_watched) {
    entry.shadow = static_cast<char*>(platform::reserve_zeros(2 * entry.memory.size()));
    __drts_watches_loads = true;
  }
  host::lock_runtime();
  table[used++] = entry;
  host::unlock_runtime();
  return {entry.shadow, entry.shadow != nullptr ? entry.memory.size() : 0};
}

void remove_shared_mappings(const void* begin, size_t size) {
  const auto* const start = static_cast<const char*>(begin);
  const auto is_hit = [&](const Entry& entry) {
    return size == 0 ? entry.memory.data() == start
                     : start <= entry.memory.data() && entry.memory.data() < start + size;
  };
  // The runtime has the lock when it unmaps memory of its own.
  if (used == 0 || (host::running_now() == nullptr && host::in_background == nullptr)) {
    return;
  }
  const int saved_errno = errno;
  host::lock_runtime();
  if (std::ranges::any_of(entries(), is_hit)) {
    check_all();
  }
  for (size_t index = used; index-- > 0;) {
    if (Entry& entry = table[index]; is_hit(entry)) {
      check_recorded(entry);
      if (entry.shadow != nullptr) {
        system_call(SYS_munmap, entry.shadow, 2 * entry.memory.size());
      }
      entry = table[--used];
    }
  }
  host::unlock_runtime();
  errno = saved_errno;
}

void check_segments() {
  for (Entry& entry : entries()) {
    if (entry.kind == Kind::kSegment && !entry.is_used_elsewhere && !host::is_replaying()) {
      check_segment(entry);
    }
  }
}

void note_fork_for_mappings() {
  for (Entry& entry : entries()) {
    if (entry.is_writable && !entry.is_used_elsewhere) {
      note_other_user(entry);
    }
  }
}

void forget_openings() {
  read_events(false);
}

OwnOpening::OwnOpening() {
  read_events(true);
}

OwnOpening::~OwnOpening() {
  read_events(false);
}

void SharedMappings::on_fork() {
  used = 0;
  __drts_watches_loads = false;
  platform::close_kept(notifier);
}

void SharedMappings::on_end(exec::End& end) {
  if (end.stage == exec::End::Stage::kLastSlice && end.has_cpu) {
    check_all();
    std::ranges::for_each(entries(), check_recorded);
  }
}

}  // namespace drts::posix

#ifdef __x86_64__
#define DRTS_KEEPS_REGISTERS __attribute__((preserve_most))
#else
#define DRTS_KEEPS_REGISTERS
#endif

DRTS_EXPORT DRTS_KEEPS_REGISTERS uint64_t __drts_loaded() {
  using namespace drts;
  const char* const address = __drts_load_address;
  const uint64_t value = __drts_load_value;
  const uint32_t size = __drts_load_size;
  posix::Entry* const entry = host::running_now() != nullptr && host::has_recording()
                                  ? posix::find_watched(address, size)
                                  : nullptr;
  return entry != nullptr
             ? value ^ posix::take_load(*entry, address - entry->memory.data(), value, size)
             : 0;
}
