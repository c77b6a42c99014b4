#include "analysis/lock_follower.h"

namespace drts::tool {

void LockFollower::add(const trace::Lock& record, const Caller& caller) {
  if (caller.name != 0) {
    names_.try_emplace(record.address, caller.name);
  }
  if (record.event == trace::LockEvent::kLock) {
    add_lock(record, caller);
  } else if (record.event == trace::LockEvent::kUnlock) {
    add_unlock(record, caller);
  } else if (record.event == trace::LockEvent::kWait) {
    add_wait(record, caller);
  }
}

void LockFollower::resume(uint32_t task, int64_t time) {
  if (const auto open = open_waits_.extract(task)) {
    Timeline::LockWait& wait = timeline_.lock_waits[open.mapped()];
    wait.end = std::max(time, wait.time);
  }
}

void LockFollower::finish(int64_t time) {
  while (!open_waits_.empty()) {
    resume(open_waits_.begin()->first, time);
  }
  const auto complete = [&](uint32_t& name, uint64_t lock) {
    if (name == 0 && names_.contains(lock)) {
      name = names_.at(lock);
    }
  };
  for (Timeline::Section& section : timeline_.sections) {
    complete(section.name, section.lock);
  }
  for (Timeline::LockWait& wait : timeline_.lock_waits) {
    complete(wait.lock, wait.address);
  }
}

void LockFollower::add_lock(const trace::Lock& record, const Caller& caller) {
  Lock& lock = locks_[record.address];
  lock.owner = caller.task;
  lock.site = caller.site;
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
  open_waits_[caller.task] = timeline_.lock_waits.size();
  const int64_t time = std::max<int64_t>(record.virtual_ns, 0);
  timeline_.lock_waits.push_back({.time = time,
                                  .task = caller.task,
                                  .lock = caller.name,
                                  .site = caller.site,
                                  .holder = lock.owner,
                                  .holder_site = lock.site,
                                  .address = record.address,
                                  .end = time});
}

}  // namespace drts::tool
