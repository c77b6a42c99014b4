#include "output/scribe.h"

#include <poll.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "drts/format/file_locks.h"
#include "output/spool.h"
#include "platform/cpu.h"
#include "platform/pool.h"
#include "platform/real_function.h"
#include "platform/system_call.h"

namespace drts::output {
namespace {

using platform::system_call;

// The records of this long are lost if the scribe dies with the run. Writing more often would make
// the file larger, by a block's header each time.
constexpr int kWriteEveryMs = 40;

constexpr ScribeFiles kOwn{.file = 0, .spool = 1, .socket = 2};

[[noreturn]] void leave() {
  system_call(SYS_exit_group, 0);
  __builtin_unreachable();
}

char* map_spool(off_t offset, char* over = nullptr) {
  void* const pages = mmap(over, Spool::kSegmentBytes, PROT_READ | PROT_WRITE,
                           MAP_SHARED | (over != nullptr ? MAP_FIXED : 0), kOwn.spool, offset);
  if (pages == MAP_FAILED) {
    leave();
  }
  return static_cast<char*>(pages);
}

class Scribe {
 public:
  Scribe(const FilePlan& plan, trace::Recap& recap) : file_(kOwn.file, plan, recap, spool_) {}

  void run() {
    for (bool goes_on = true; goes_on && file_.error() == 0;) {
      goes_on = await_run();
      while (file_.error() == 0 && take_next()) {
      }
      file_.flush();
    }
    spool_.error = file_.error();
    spool_.is_stored = file_.error() == 0;
  }

 private:
  // Returns whether the run goes on.
  static bool await_run() {
    pollfd socket{kOwn.socket, POLLIN, 0};
    std::array<char, 256> bytes{};
    return DRTS_REAL(poll)(&socket, 1, kWriteEveryMs) <= 0 ||
           system_call(SYS_read, kOwn.socket, bytes.data(), bytes.size()) > 0;
  }

  // The run may have written anything here by mistake.
  bool take_next() {
    char* const start = segment_ + taken_;
    if (__atomic_load_n(reinterpret_cast<uint16_t*>(start), __ATOMIC_ACQUIRE) == 0) {
      return false;
    }
    trace::RecordHeader header{};
    std::memcpy(&header, start, sizeof header);
    if (header.kind == Spool::kLink && header.text_size < Spool::kMaxSegments) {
      go_to(header.text_size);
      return true;
    }
    const char* const body = start + sizeof header;
    const trace::RawRecord record{
        header.kind, {body, header.body_size}, {body + header.body_size, header.text_size}};
    if (header.body_size > trace::RecordCodec::kMaxWords * sizeof(uint64_t) ||
        header.text_size > trace::RecordCodec::kMaxText ||
        taken_ + record.flat_size() + sizeof header > Spool::kSegmentBytes) {
      file_.flush();
      leave();
    }
    file_.add(record);
    taken_ += record.flat_size();
    return true;
  }

  void go_to(size_t segment) {
    std::memset(segment_, 0, std::exchange(taken_, 0) + sizeof(trace::RecordHeader));
    spool_.is_used[std::exchange(number_, segment)] = false;
    map_spool(Spool::offset_of(segment), segment_);
  }

  Spool& spool_ = *reinterpret_cast<Spool*>(map_spool(0));
  size_t number_ = 0;
  char* segment_ = map_spool(Spool::offset_of(number_));
  size_t taken_ = 0;
  BlockFile file_;
};

// What ends the program, by its group, its name or its command line, must spare the scribe.
void stand_apart(char** argv) {
  sigset_t all;
  sigfillset(&all);
  DRTS_REAL(sigprocmask)(SIG_SETMASK, &all, nullptr);
  system_call(SYS_setsid);
  system_call(SYS_prctl, PR_SET_NAME, "run-scribe");
  for (; *argv != nullptr; ++argv) {
    std::memset(*argv, 0, std::strlen(*argv));
  }
  const sched_param ordinary{};
  system_call(SYS_sched_setscheduler, 0, SCHED_OTHER, &ordinary);
  platform::avoid_pinned_cpu();
}

[[noreturn]] void become_scribe(const ScribeFiles& files, const FilePlan& plan, char** argv) {
  stand_apart(argv);
  DRTS_REAL(dup2)(files.file, kOwn.file);
  DRTS_REAL(dup2)(files.spool, kOwn.spool);
  DRTS_REAL(dup2)(files.socket, kOwn.socket);
  DRTS_REAL(closefrom)(kOwn.socket + 1);
  auto* const recap = static_cast<trace::Recap*>(platform::map_zeros(sizeof(trace::Recap)));
  auto* const scribe = static_cast<Scribe*>(platform::map_zeros(sizeof(Scribe)));
  if (recap != nullptr && scribe != nullptr) {
    std::construct_at(scribe, plan, *recap)->run();
  }
  trace::FileLocks(kOwn.file, DRTS_REAL(fcntl)).release_for_scribe();
  leave();
}

long clone_process(long flags) {
  return system_call(SYS_clone, flags);
}

// A child that sends no signal when it ends is hidden from the program's waits, and this one from a
// debugger too. qemu-user has no such children, so there it is a grandchild.
long fork_unseen() {
  const long child = clone_process(CLONE_UNTRACED);
  if (child != -EINVAL) {
    return child;
  }
  const long between = clone_process(SIGCHLD);
  if (between == 0 && clone_process(SIGCHLD) != 0) {
    leave();
  }
  if (between > 0) {
    system_call(SYS_wait4, between);
  }
  return between;
}

}  // namespace

pid_t start_scribe(const ScribeFiles& files, const FilePlan& plan, char** argv) {
  const long child = fork_unseen();
  if (child == 0) {
    become_scribe(files, plan, argv);
  }
  errno = child < 0 ? static_cast<int>(-child) : errno;
  return static_cast<pid_t>(std::max(child, -1L));
}

}  // namespace drts::output
