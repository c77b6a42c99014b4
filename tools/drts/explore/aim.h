// Turns a move, which names two places in the code, into a departure: which task to delay at which
// tick, and for how long. The delay stays within the user's bounds.
#pragma once

#include <map>

#include "explore/conflicts.h"
#include "explore/history.h"
#include "explore/random.h"
#include "explore/settings.h"

namespace drts::tool::explore {

struct Aim {
  Departure departure;
  int64_t start_ns = 0;  // The run is unchanged before this time.
  int64_t delay_ns = 0;  // How long the task is delayed.
  // The other task probably joins the held one first, so the hold would achieve nothing.
  bool is_doubtful = false;
  uint64_t effect = 0;  // A hash that is equal for departures that give the same schedule.
};

// Which of the held spot's events to take.
enum class Choice : uint8_t { kNearest, kLast, kFirst, kRandom };

class Aimer {
 public:
  // Takes only events from `from_ns` on.
  Aimer(const Behaviour& behaviour, const History& history, const Bounds& bounds,
        int64_t from_ns = 0)
      : behaviour_(behaviour),
        history_(history),
        bounds_(bounds),
        from_ns_(std::max(from_ns, bounds.from_ns)) {}

  // Gives nothing if priorities or the bounds allow no departure for this move.
  std::optional<Aim> aim(const Move& move, Choice choice, Random& random);

  // A departure in every job that reaches the held spot. Some faults show in only one job, or only
  // after several have gone wrong.
  std::vector<Aim> aim_in_every_job(const Move& move);

  // A volley: departures for several moves in one run, each at a random event. Moves that cannot be
  // aimed are left out.
  std::vector<Aim> aim_volley(const std::vector<const Move*>& moves, Random& random);

  // The shortest delay that was rejected only because it exceeds Bounds::max_delay_ns.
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
  Side end_of_turn(const Side& side) const;
  bool make_late(const Move& move, const Side& held, const Side& other, Aim& aim) const;
  bool is_joined_between(const Side& held, const Side& other) const;
  // Whether another ordinary task would run before the other one.
  bool has_third_between(const Side& held, const Side& other) const;

  const Behaviour& behaviour_;
  const History& history_;
  const Bounds& bounds_;
  int64_t from_ns_;
  bool passes_thirds_ = false;        // The awaited task is to go ahead of any such third task.
  std::map<uint32_t, Point> passed_;  // How far the earlier moves of a volley take each task.
  std::optional<int64_t> refused_delay_ns_;
};

}  // namespace drts::tool::explore
