#include "analysis/lock_follower.h"

namespace drts::tool {

void LockFollower::add(const trace::Lock& record, const Caller& caller) {
  if (record.event == trace::LockEvent::kLock) {
    add_lock(record, caller);
  } else if (record.event == trace::LockEvent::kUnlock) {
    add_unlock(record, caller);
  } else if (record.event == trace::LockEvent::kWait) {
    add_wait(record, caller);
  }
}

void LockFollower::add_lock(const trace::Lock& record, const Caller& caller) {
  locks_[record.address].owner = caller.task;
  open_sections_.insert({{caller.task, record.address},
                         {.start = record.virtual_ns,
                          .running = caller.running,
                          .suspended = caller.suspended,
                          .lock = record.address,
                          .task = caller.task,
                          .name = caller.name,
                          .site = caller.site,
                          .may_invert = record.may_invert != 0}});
}

void LockFollower::add_unlock(const trace::Lock& record, const Caller& caller) {
  const std::pair key(caller.task, record.address);
  if (open_sections_.contains(key)) {
    Timeline::Section& section = timeline_.sections.emplace_back(
        open_sections_.extract(std::prev(open_sections_.upper_bound(key))).mapped());
    section.running = std::max<int64_t>(caller.running - section.running, 0);
    section.suspended = caller.suspended - section.suspended;
  }

  Lock& lock = locks_[record.address];
  for (const size_t wait : lock.waits_for_unknown) {
    timeline_.lock_waits[wait].holder = caller.task;
  }
  lock.waits_for_unknown.clear();
  // It may have been handed on already, or have other readers.
  if (lock.owner.value_or(caller.task) == caller.task) {
    locks_.erase(record.address);
  }
}

void LockFollower::add_wait(const trace::Lock& record, const Caller& caller) {
  Lock& lock = locks_[record.address];
  if (!lock.owner) {
    lock.waits_for_unknown.push_back(timeline_.lock_waits.size());
  }
  timeline_.lock_waits.push_back(
      {std::max<int64_t>(record.virtual_ns, 0), caller.task, caller.name, caller.site, lock.owner});
}

}  // namespace drts::tool
