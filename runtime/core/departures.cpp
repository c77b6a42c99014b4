#include "core/departures.h"

#include "core/check.h"

namespace drts::core {

void Departures::set(std::span<const Departure> departures, bool may_chain) {
  DRTS_CHECK(departures.size() <= entries_.size());
  count_ = 0;
  for (const Departure& departure : departures) {
    add(departure, may_chain);
  }
}

bool Departures::add(const Departure& departure, bool may_chain) {
  if (count_ == entries_.size()) {
    return false;
  }
  Hold hold;
  hold.limit = {departure.limit_ns};
  hold.awaited = departure.awaits ? std::optional(departure.awaited) : std::nullopt;
  hold.lifts_priorities = departure.kind == Departure::Kind::kSuspend;
  hold.outlasts_time_outs = departure.past_time_outs;
  hold.ends_with_chain = !may_chain && !departure.past_time_outs;
  hold.favours_awaited = departure.goes_first;
  entries_[count_++] = {departure, hold};
  return true;
}

// Only an ordinary task can start late: any other has the CPU as soon as its priority allows.
void Departures::admit(System& scheduler, Task& task) {
  for (Entry& entry : entries()) {
    if (entry.begins_in(task) && entry.departure.kind == Departure::Kind::kLate &&
        entry.departure.point == Point{} && task.is_ordinary() && task.hold == nullptr &&
        &task != &scheduler.current()) {
      entry.stage = Stage::kBegun;
      scheduler.hold(task, entry.hold);
    }
  }
}

Ticks Departures::budget(const Task& task) const {
  Ticks next = Ticks::infinite();
  for (const Entry& entry : entries()) {
    if (entry.begins_in(task)) {
      next = std::min(next, Ticks{entry.departure.point.ticks() - 1});
    }
    if (entry.ends_in(task)) {
      next = std::min(next, Ticks{entry.departure.until.ticks() - 1});
    }
  }
  return next - task.stats.ticks;
}

bool Departures::reach(System& scheduler, Point point) {
  Task& task = scheduler.current();
  bool acted = false;
  const auto act = [&](Entry& entry, Stage stage) {
    if (!std::exchange(acted, true)) {
      scheduler.fire_due_timers();
    }
    entry.stage = stage;
  };
  for (Entry& entry : entries()) {
    if (entry.ends_in(task) && entry.departure.until <= point) {
      act(entry, Stage::kOver);
      scheduler.end_hold(entry.hold, entry.departure.at_once);
    }
  }
  for (Entry& entry : entries()) {
    // The return from a call may have the same point as the copy after it.
    const bool awaits_copy =
        entry.departure.tears != Departure::Tear::kNone && point == entry.departure.point;
    if (!entry.begins_in(task) || point < entry.departure.point || awaits_copy ||
        (entry.departure.is_switch() && task.hold != nullptr)) {
      continue;
    }
    act(entry, Stage::kBegun);
    if (entry.departure.kind == Departure::Kind::kSpeed) {
      scheduler.set_speed(entry.departure.percent);
      entry.hold.start = entry.hold.end = scheduler.now();
    } else if (entry.departure.kind == Departure::Kind::kLate) {
      scheduler.hold_next_release(task, entry.hold);
    } else if (task.hold == nullptr) {
      scheduler.hold(task, entry.hold);
    }
  }
  return acted;
}

bool Departures::take_tear(const Task& task, Point point, Departure::Tear side) {
  for (Entry& entry : entries()) {
    Departure& departure = entry.departure;
    if (entry.begins_in(task) && departure.point <= point && departure.tears == side) {
      departure.tears = Departure::Tear::kNone;
      departure.point = side == Departure::Tear::kWrite ? Point::at(point.ticks() + 1) : point;
      return true;
    }
  }
  return false;
}

void Departures::note_switch(const Switch& change, const Task& next) {
  const bool idles = !trace::is_preemption(change.reason) && change.stop < change.start;
  for (Entry& entry : entries()) {
    if (const Hold& hold = entry.hold; hold.start < hold.end && hold.end <= change.start) {
      entry.has_idled |= idles && hold.end <= change.stop;
      entry.lowest_run = std::min(entry.lowest_run.value_or(next.priority), next.priority);
    }
  }
}

VirtualTime Departures::time_held(const Task& task, VirtualTime now) const {
  VirtualTime total;
  for (const Entry& entry : entries()) {
    const Hold& hold = entry.hold;
    const VirtualTime from =
        entry.leaves_backlog_for(task) ? hold.start : std::max(hold.start, task.busy_since);
    const VirtualTime overlap = std::min(hold.end, now) - from;
    if (overlap > VirtualTime{0}) {
      total += overlap;
    }
  }
  return total;
}

}  // namespace drts::core
