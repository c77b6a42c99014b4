#include "posix/files/own_files.h"

#include "core/mix.h"
#include "core/task_queue.h"
#include "host/ending.h"
#include "host/state.h"
#include "platform/pool.h"
#include "platform/real_function.h"
#include "platform/real_time.h"

namespace drts::posix {
namespace {

struct Entry : core::QueueNode, OwnFile {};

// How many entries there are depends on whether Linux reuses inodes. The first are static, so that
// this seldom decides when the pool maps memory, which would move the program's addresses.
constinit std::array<Entry, 256> first_entries{};
constinit size_t entries_made = 0;
constinit platform::Pool<Entry> pool;
constinit core::TaskQueue entries;

constinit int64_t start_ns = 0;
constinit int64_t settled_ns = 0;

int64_t calendar_now() {
  timespec now{};
  DRTS_REAL(clock_gettime)(CLOCK_REALTIME, &now);
  return platform::to_nanoseconds(now);
}

}  // namespace

void OwnFile::note_write() {
  changed = host::scheduler.now();
  is_written = true;
  has_given_times = false;
}

void note_start_for_files() {
  settled_ns = start_ns = calendar_now();
}

void note_end_of_child() {
  settled_ns = calendar_now();
}

bool has_own_files() {
  return entries_made != 0;
}

OwnFile* find_own_file(dev_t device, uint64_t inode) {
  return static_cast<Entry*>(entries.first_in(core::mix(core::mix(0, device), inode)));
}

OwnFile& make_own_file(const sandbox::Status& file) {
  if (OwnFile* const known = find_own_file(file.device, file.inode)) {
    return *known;
  }
  Entry* const entry =
      entries_made < first_entries.size() ? &first_entries[entries_made++] : pool.make();
  if (entry == nullptr) {
    host::end_unsupported("a call that writes a file", "with no memory left to note it");
  }
  entry->changed = host::scheduler.now();
  entries.insert(*entry, {core::mix(core::mix(0, file.device), file.inode)});
  return *entry;
}

bool is_within_run(int64_t ns) {
  return ns > start_ns && ns <= calendar_now();
}

bool has_changed_elsewhere(const sandbox::Status& file) {
  return S_ISREG(file.mode) && file.links != 0 && file.modified_ns > settled_ns &&
         is_within_run(file.modified_ns) && find_own_file(file.device, file.inode) == nullptr;
}

}  // namespace drts::posix
