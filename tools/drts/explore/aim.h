// Turns a move into a departure, for one run and within the bounds.
#pragma once

#include <map>

#include "explore/conflicts.h"
#include "explore/history.h"
#include "explore/random.h"
#include "explore/settings.h"

namespace drts::tool::explore {

struct Aim {
  Departure departure;
  int64_t start_ns = 0;      // Up to here the run stays as it was.
  int64_t delay_ns = 0;      // How far it is from the default run.
  bool is_doubtful = false;  // The other task probably waits for the held one to end.
  uint64_t effect = 0;       // Equal for departures that give the same schedule.
};

// Which of the held spot's events to take.
enum class Choice : uint8_t { kNearest, kLast, kFirst, kRandom };

class Aimer {
 public:
  // Takes only events from `from_ns` on.
  Aimer(const Behaviour& behaviour, const History& history, const Bounds& bounds,
        int64_t from_ns = 0)
      : behaviour_(behaviour), history_(history), bounds_(bounds), from_ns_(from_ns) {}

  // Nothing if no such departure is allowed.
  std::optional<Aim> aim(const Move& move, Choice choice, Random& random);

  // The same in each job that has the spot, for a fault that shows in only one, or after several.
  std::vector<Aim> aim_in_every_job(const Move& move);

  // Several moves in one run, each at a random event. Some may be left out.
  std::vector<Aim> aim_volley(const std::vector<const Move*>& moves, Random& random);

  // The least delay that it has refused only for being above the bound.
  std::optional<int64_t> refused_delay_ns() const { return refused_delay_ns_; }

 private:
  struct Side {
    uint32_t task;
    Point point;
    Moment moment;
    const wire::Slice* slice;
  };

  std::optional<Side> side(uint32_t task, Point point) const;
  std::optional<Aim> aim_event(const Move& move, const wire::Event& event, uint64_t skipped);
  std::optional<Aim> await_handler(const Side& held, const Side& handler) const;
  std::optional<Aim> await_task(const Move& move, const Side& held, const Side& other) const;
  bool make_late(const Move& move, const Side& held, const Side& other, Aim& aim) const;
  bool is_joined_between(const Side& held, const Side& other) const;

  const Behaviour& behaviour_;
  const History& history_;
  const Bounds& bounds_;
  int64_t from_ns_;
  std::map<uint32_t, Point> passed_;  // How far the earlier moves of a volley take each task.
  std::optional<int64_t> refused_delay_ns_;
};

}  // namespace drts::tool::explore
