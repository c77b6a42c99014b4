#include "realtime/family.h"

#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "background/cpu_lending.h"
#include "host/input_mode.h"
#include "host/repeatability.h"
#include "host/state.h"
#include "platform/no_cancellation.h"
#include "platform/real_function.h"
#include "platform/real_time.h"

namespace drts::host::family {
namespace {

struct ChildEnd {
  std::atomic<pid_t> child;
  int64_t virtual_ns;
};
using ChildEnds = std::array<ChildEnd, 4096>;

// The table that the whole family shares lies over static memory, and so moves no mapping.
constexpr size_t kLargestPage = size_t{64} << 10;
static_assert(sizeof(ChildEnds) <= kLargestPage);
constinit std::array<char, 2 * kLargestPage> room{};
constinit ChildEnds* ends = nullptr;

// The latest children, or 0. With more than that, a zombie counts as alive.
constinit std::array<pid_t, 64> children{};
constinit bool has_unlisted_children = false;
constinit pid_t parent = 0;
constinit bool has_had_child = false;

// The real time at which virtual time was 0, had it always kept pace.
constinit RealTime origin;

void share_ends() {
  char* const place = room.data() + (-reinterpret_cast<uintptr_t>(room.data()) % kLargestPage);
  const platform::NoCancellation no_cancellation;
  const int fd = memfd_create("drts", MFD_CLOEXEC);
  if (fd >= 0 && output::may_grow_to(kLargestPage) && ftruncate(fd, kLargestPage) == 0 &&
      mmap(place, kLargestPage, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, fd, 0) == place) {
    ends = reinterpret_cast<ChildEnds*>(place);
  }
  DRTS_REAL(close)(fd);
}

ChildEnd* find_end(pid_t child) {
  if (ends == nullptr) {
    return nullptr;
  }
  auto* const found =
      std::ranges::find_if(*ends, [&](const ChildEnd& end) { return end.child == child; });
  return found != ends->end() ? found : nullptr;
}

bool is_alive(idtype_t type, pid_t child) {
  const platform::NoCancellation no_cancellation;
  siginfo_t info{};
  return DRTS_REAL(waitid)(type, child, &info, WEXITED | WNOHANG | WNOWAIT) == 0 &&
         (info.si_pid == 0 || type == P_ALL);
}

bool has_live_child() {
  for (pid_t& child : children) {
    if (child != 0 && is_alive(P_PID, child)) {
      return true;
    }
    child = 0;
  }
  has_unlisted_children = has_unlisted_children && is_alive(P_ALL, 0);
  return has_unlisted_children;
}

}  // namespace

void prepare_for_child() {
  if (!keeps_pace()) {
    origin = platform::real_now() - real_time_of(scheduler.now());
  }
  if (!std::exchange(has_had_child, true) && ends == nullptr) {
    share_ends();
  }
}

void note_child(pid_t child) {
  auto* const place = std::ranges::find(children, 0);
  if (place != children.end()) {
    *place = child;
  } else {
    has_unlisted_children = true;
  }
}

void Feature::on_fork() {
  children = {};
  has_unlisted_children = false;
  parent = process_id;
  forget(DRTS_REAL(getpid)());  // An earlier process may have had this id.
}

bool has_relatives() {
  return has_had_child;
}

bool keeps_pace() {
  return has_had_child && !is_replaying() &&
         ((parent != 0 && DRTS_REAL(getppid)() == parent) || has_live_child());
}

void pace(VirtualTime release) {
  // A child may end meanwhile, and then the rest of the wait is for nothing.
  constexpr RealTime kPiece{10 * kNsPerMs};
  if (!has_had_child) {
    return;
  }
  const RealTime due = origin + real_time_of(release);
  while (platform::real_now() < due && keeps_pace()) {
    const LentCpu idle;
    platform::sleep_until(std::min(due, platform::real_now() + kPiece));
  }
}

VirtualTime paced_now() {
  return {(platform::real_now() - (options.clock.is_virtual ? origin : RealTime{0})).value};
}

void Feature::on_end(exec::End& ending) {
  if (ending.stage != exec::End::Stage::kReport || ending.ending != trace::Ending::kExit ||
      parent == 0 || ends == nullptr || !unrepeatable_causes().empty()) {
    return;
  }
  for (ChildEnd& end : *ends) {
    if (pid_t none = 0; end.child.compare_exchange_strong(none, process_id)) {
      end.virtual_ns = scheduler.now().value;
      return;
    }
  }
}

std::optional<VirtualTime> end_of(pid_t child) {
  const ChildEnd* const end = find_end(child);
  return end != nullptr ? std::optional(VirtualTime{end->virtual_ns}) : std::nullopt;
}

void forget(pid_t child) {
  if (ChildEnd* const end = find_end(child)) {
    end->child = 0;
  }
}

}  // namespace drts::host::family
