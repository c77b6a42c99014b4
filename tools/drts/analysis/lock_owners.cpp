#include "analysis/lock_owners.h"

namespace drts::tool {

void LockOwners::add(const trace::Lock& record, uint32_t task, uint32_t site,
                     const std::string& name, Timeline& timeline) {
  if (record.event == trace::LockEvent::kSkip) {
    return;
  }
  Lock& lock = locks_[record.address];
  if (record.event == trace::LockEvent::kLock) {
    lock.owner = task;
  } else if (record.event == trace::LockEvent::kUnlock) {
    for (const size_t wait : lock.waits_for_unknown) {
      timeline.lock_waits[wait].holder = task;
    }
    // It may have been handed on already, or have other readers.
    lock.waits_for_unknown.clear();
    if (lock.owner.value_or(task) == task) {
      locks_.erase(record.address);
    }
  } else {
    const auto [found, is_new] = name_indices_.try_emplace(name, timeline.locks.size());
    if (is_new) {
      timeline.locks.push_back(name);
    }
    if (!lock.owner) {
      lock.waits_for_unknown.push_back(timeline.lock_waits.size());
    }
    timeline.lock_waits.push_back(
        {std::max<int64_t>(record.virtual_ns, 0), task, found->second, site, lock.owner});
  }
}

}  // namespace drts::tool
