// Makes the scheduler depart from its default schedule at the points that a list names.
#pragma once

#include <span>
#include <utility>

#include "core/system.h"
#include "drts/format/departure.h"

namespace drts::core {

class Departures {
 public:
  // Takes at most Departure::kMaxCount, before the scheduler starts. With `may_chain`, as in a
  // schedule file of version 1, no hold has Hold::ends_with_chain.
  void set(std::span<const Departure> departures, bool may_chain);

  // One more, whose point no task has passed. Returns false if there is no room.
  bool add(const Departure& departure, bool may_chain);

  // For a task that has just been added.
  void admit(System& scheduler, Task& task);

  // The ticks that the task may execute before it must call `reach`. Negative at such a point.
  Ticks budget(const Task& task) const;

  // An action of the running task, whose slice must not be spent. Returns whether it did anything.
  // To call it at more points than `budget` asks for changes nothing.
  bool reach(System& scheduler, Point point);

  // Whether a departure that is to tear this side of a copy is due. For a write, it is then for the
  // task's next poll or call.
  bool take_tear(const Task& task, Point point, Departure::Tear side);

  // A slice of `next` begins.
  void note_switch(const Switch& change, const Task& next);

  // How much of the task's delay holds account for: the time for which any task was held since a
  // timer last released it, and earlier holds whose backlog has kept its priority busy since.
  VirtualTime time_held(const Task& task, VirtualTime now) const;

  // Calls visit(departure, hold) once for each that has had an effect and is over, or with
  // `or_begun` is still going on. A change of speed is a hold of no length.
  template <typename Visit>
  void take_finished(bool or_begun, Visit visit) {
    for (Entry& entry : entries()) {
      const Hold& hold = entry.hold;
      if (hold.end != VirtualTime{} && (or_begun || hold.task == nullptr) &&
          !std::exchange(entry.is_taken, true)) {
        visit(entry.departure, hold);
      }
    }
  }

 private:
  enum class Stage : uint8_t { kAhead, kBegun, kOver };

  struct Entry {
    Departure departure;
    Hold hold;
    Stage stage = Stage::kAhead;
    // Since the hold ended: whether the CPU has idled, and the lowest priority that has run.
    bool has_idled = false;
    std::optional<Priority> lowest_run{};
    bool is_taken = false;

    bool leaves_backlog_for(const Task& task) const {
      return !has_idled &&
             task.priority <= std::min(hold.priority, lowest_run.value_or(hold.priority));
    }

    bool begins_in(const Task& task) const {
      return stage == Stage::kAhead && departure.task == task.id;
    }
    bool ends_in(const Task& task) const {
      return stage != Stage::kOver && departure.awaits && departure.awaited == task.id;
    }
  };

  std::span<Entry> entries() { return std::span(entries_).first(count_); }
  std::span<const Entry> entries() const { return std::span(entries_).first(count_); }

  std::array<Entry, Departure::kMaxCount> entries_{};
  size_t count_ = 0;
};

}  // namespace drts::core
