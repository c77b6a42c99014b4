// Finds the pairs of places in different tasks whose order may matter, and ranks them.
#pragma once

#include "explore/run.h"

namespace drts::tool::explore {

// One way to change the order of two spots: hold one task at its spot while the other runs on.
struct Move {
  // Where the other task is when the held one gets the CPU back.
  enum class Return : uint8_t { kInTurn, kJustBefore, kJustAfter };

  uint32_t held = 0;  // Spots.
  uint32_t other = 0;
  Return returns = Return::kInTurn;
  bool shares_address = false;  // Otherwise any two of their events make a pair.
  bool is_after_spot = false;   // The task is held at the next poll instead.
  int rank = 0;                 // The lowest is the most promising. One more is half as likely.
};

// What the tasks did, whatever the order. It holds for every run in which they take the same paths.
struct Behaviour {
  std::shared_ptr<const Observation> observation;
  std::vector<Move> moves;                // By rank.
  std::vector<Point> first_at_site;       // For each spot: of its task, at any spot of its site.
  std::vector<std::vector<Point>> joins;  // Of each task, in order.

  const Spot& spot(uint32_t index) const { return observation->spots[index]; }
  const Site& site(uint32_t spot_index) const { return observation->sites[spot(spot_index).site]; }

  // The same in every run for the same two lines.
  uint64_t lines_of(const Move& move) const;
};

Behaviour find_conflicts(const Run& run);

}  // namespace drts::tool::explore
