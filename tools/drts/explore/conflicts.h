// Finds the pairs of places in different tasks whose order may matter, and ranks them.
#pragma once

#include <bit>

#include "explore/history.h"

namespace drts::tool::explore {

// The number of bits in `count`. A rank is a base-2 logarithm, so this turns a count into a
// penalty.
inline int doublings(uint64_t count) {
  return static_cast<int>(std::bit_width(count));
}

// One way to change the order of two spots: hold one task at its spot while the other runs on.
struct Move {
  // Where the other task is when the held one gets the CPU back.
  enum class Return : uint8_t { kInTurn, kJustBefore, kJustAfter };

  uint32_t held = 0;  // Indices into Observation::spots.
  uint32_t other = 0;
  Return returns = Return::kInTurn;
  bool shares_address = false;  // If set, only their events that overlap in memory are paired.
  bool is_after_spot = false;   // Hold the task just after its access, at the next poll.
  bool tears = false;           // Hold it in the middle of its copy.
  // Lower is tried sooner. Each step up means about half the chance of exposing a race.
  int rank = 0;
  int noise = 0;  // The part of `rank` that is due to memory which a loop uses all the time.
};

// The accesses and calls that the tasks made, and the moves that follow from them. It does not
// depend on the interleaving, so it serves every run in which the tasks take the same paths.
struct Behaviour {
  // A task's use of a lock, or of memory that is not accessed all the time. `cell` numbers the
  // address.
  struct Step {
    Point point;
    uint32_t cell;
    bool writes;
  };

  std::shared_ptr<const Observation> observation;
  std::vector<Move> moves;  // The best first.
  // For each spot, where its task first reached the same site by any call path.
  std::vector<Point> first_at_site;
  std::vector<std::vector<Step>> steps;  // For each task, in order.
  size_t cells = 0;

  const Spot& spot(uint32_t index) const { return observation->spots[index]; }
  const Site& site(uint32_t spot_index) const { return observation->sites[spot(spot_index).site]; }

  // A hash of the move's two source lines, which is the same in every run.
  uint64_t lines_of(const Move& move) const;

  // A hash of the run's reads-from relation: which write each step comes after.
  uint64_t order_in(const History& history) const;
};

Behaviour find_conflicts(const Run& run);

}  // namespace drts::tool::explore
