#include "observers/lock_trace.h"

#include "observers/intervals.h"

namespace drts::host {
namespace {

using trace::LockEvent;

// Keeps the size of a trace in proportion to its switches, however often the program locks.
class SliceAllowance {
 public:
  // What to write in place of `event`, if anything.
  std::optional<LockEvent> admit(LockEvent event, const void* lock) {
    if (slice_ != scheduler.switches()) {
      *this = {};
      slice_ = scheduler.switches();
    }
    if (event == LockEvent::kUnlock && replace(lock, nullptr)) {
      return std::nullopt;
    }
    if (event == LockEvent::kLock && ++locks_ > kMostLocks && replace(nullptr, lock)) {
      return locks_ == kMostLocks + 1 ? std::optional(LockEvent::kSkip) : std::nullopt;
    }
    return event;
  }

 private:
  static constexpr uint64_t kMostLocks = 256;

  bool replace(const void* from, const void* to) {
    auto* const found = std::ranges::find(unrecorded_, from);
    if (found != unrecorded_.end()) {
      *found = to;
    }
    return found != unrecorded_.end();
  }

  uint64_t slice_ = 0;
  uint64_t locks_ = 0;
  std::array<const void*, 16> unrecorded_{};  // The locks that are held and were left out.
};

constinit SliceAllowance allowance;

}  // namespace

bool traces_locks() {
  return tracer.active() && !times_intervals();
}

void write_lock_record(LockEvent event, const void* lock, bool raises_owner) {
  // Library code has no site, and takes other locks on each target.
  if (!traces_locks() || self != &scheduler.current() || self->is_background() ||
      self->site == nullptr) {
    return;
  }
  if (const std::optional<LockEvent> admitted = allowance.admit(event, lock)) {
    const bool is_named = self->site_names_object && event != LockEvent::kUnlock;
    tracer.write(trace::Lock{.task = self->id,
                             .event = *admitted,
                             .may_invert = event == LockEvent::kLock && !raises_owner,
                             .virtual_ns = scheduler.now().value,
                             .site = tracer.introduce(self->site),
                             .address = reinterpret_cast<uintptr_t>(lock)},
                 is_named ? self->site->object() : "");
  }
}

}  // namespace drts::host
