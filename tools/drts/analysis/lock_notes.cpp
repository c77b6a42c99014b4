#include "analysis/lock_notes.h"

#include "analysis/costs.h"
#include "support/source_line.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

using LockWait = Timeline::LockWait;

constexpr size_t kMostNotes = 10;

VirtualTime length_of(const LockWait& wait) {
  return {wait.end - wait.time};
}

// By task, the longest wait in its loop for each lock, in order of time.
std::vector<std::vector<const LockWait*>> longest_waits(const Timeline& timeline) {
  std::map<std::pair<uint32_t, uint64_t>, const LockWait*> longest;
  for (const LockWait& wait : timeline.lock_waits) {
    if (timeline.tasks[wait.task].loop().contains(wait.time)) {
      const LockWait*& known = longest[{wait.task, wait.address}];
      known = known == nullptr || length_of(wait) > length_of(*known) ? &wait : known;
    }
  }
  std::vector<std::vector<const LockWait*>> by_task(timeline.tasks.size());
  for (const LockWait& wait : timeline.lock_waits) {
    if (const auto found = longest.find({wait.task, wait.address});
        found != longest.end() && found->second == &wait) {
      by_task[wait.task].push_back(&wait);
    }
  }
  return by_task;
}

bool is_behind(const LockBlocking& lock, const LockWait& wait) {
  return lock.section.lock == wait.address && lock.section.task == wait.holder &&
         lock.section.site == wait.holder_site;
}

// A delay is worth a note if it is a tenth of `whole`, or if the deadline would be met without it.
bool matters(VirtualTime delay, VirtualTime whole, VirtualTime response, VirtualTime deadline) {
  return delay.value != 0 &&
         (times(delay, 10) >= whole || (response > deadline && response <= deadline + delay));
}

class Wording {
 public:
  Wording(const Timeline& timeline, const std::string& victim)
      : timeline_(timeline), victim_(quote(victim)) {}

  // `lock` is what the bound has for the section that it waited for, or null.
  std::string did_wait(const LockWait& wait, const LockBlocking* lock) const {
    const std::string text =
        victim_ + " waited up to " + bound_text(length_of(wait)) + " for " + lock_name(wait.lock);
    if (lock != nullptr) {
      return text + holding(*lock) +
             (lock->blocking > length_of(wait)
                  ? " It can wait " + bound_text(lock->blocking, "for ever") + "."
                  : "") +
             reason(*lock);
    }
    if (!wait.holder) {
      return text + at(wait.site) + ".";
    }
    return text + ", which " + task_name(*wait.holder) + " had taken" + at(wait.holder_site) + ".";
  }

  std::string can_wait(const LockBlocking& lock) const {
    const std::string time = bound_text(lock.blocking, "for ever");
    return victim_ +
           (lock.is_inherited ? " can be held up for " + time + " by "
                              : " can wait " + time + " for ") +
           lock_name(lock.section.name) + holding(lock) + reason(lock);
  }

 private:
  std::string task_name(uint32_t task) const { return quote(timeline_.tasks[task].name); }

  std::string lock_name(uint32_t index) const {
    const std::string& name = timeline_.locks[index];
    return name.empty() ? "a lock" : "the lock " + quote(name);
  }

  std::string at(uint32_t index) const {
    const SourceLocation& site = timeline_.sites[index];
    return site.line != 0 ? " at " + place_text(site.file, site.line) : "";
  }

  std::string holding(const LockBlocking& lock) const {
    const std::string place = at(lock.section.site);
    return ", which " + task_name(lock.section.task) +
           (place.empty() ? "" : " takes" + place + " and") + " holds for up to " +
           bound_text(lock.length) + ".";
  }

  std::string reason(const LockBlocking& lock) const {
    const std::string holder = task_name(lock.section.task);
    if (lock.is_inherited) {
      return " The lock can raise the priority of " + holder + ".";
    }
    if (!lock.is_preempted) {
      return "";
    }
    return " Tasks that preempt " + holder + " lengthen the wait" +
           (lock.section.may_invert ? ", since the lock has no priority inheritance." : ".");
  }

  const Timeline& timeline_;
  std::string victim_;
};

}  // namespace

void name_blocking_locks(const Timeline& timeline, const TracedTasks& traced, Findings& findings) {
  const std::vector<std::vector<const LockWait*>> waits = longest_waits(timeline);
  // By whether the task fails, whether the run had the wait, and its length.
  std::multimap<std::tuple<bool, bool, VirtualTime>, std::string, std::greater<>> notes;
  for (size_t i = 0; i < traced.seen.size(); ++i) {
    const Observation& seen = traced.seen[i];
    const TaskSet::Task& task = findings.set.tasks[i];
    const TaskBound& bound = findings.tasks[i].bound;
    const bool fails = findings.tasks[i].fails();
    const Wording wording(timeline, task.name);

    std::vector<LockBlocking> unnamed = seen.worst_locks;
    for (const LockWait* wait : waits[seen.task]) {
      if (!matters(length_of(*wait), seen.worst_response, seen.worst_response, task.deadline)) {
        continue;
      }
      const auto is_its_cause = [&](const LockBlocking& lock) { return is_behind(lock, *wait); };
      const auto cause = std::ranges::find_if(unnamed, is_its_cause);
      notes.emplace(std::tuple(fails, true, length_of(*wait)),
                    wording.did_wait(*wait, cause != unnamed.end() ? &*cause : nullptr));
      std::erase_if(unnamed, is_its_cause);
    }
    // One very long wait must not hide another that takes much of the deadline.
    const VirtualTime whole = std::max(bound.execution, std::min(task.blocking, task.deadline));
    for (const LockBlocking& lock : unnamed) {
      if (matters(lock.blocking, whole, bound.response, task.deadline)) {
        notes.emplace(std::tuple(fails, false, lock.blocking), wording.can_wait(lock));
      }
    }
  }
  auto note = notes.begin();
  for (size_t named = 0; named < kMostNotes && note != notes.end(); ++named, ++note) {
    findings.notes.push_back(note->second);
  }
  if (note != notes.end()) {
    findings.notes.emplace_back("There are more waits for locks than these.");
  }
}

}  // namespace drts::tool
