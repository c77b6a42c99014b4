// Finds the pairs of places in different tasks whose order may matter, and ranks them.
#pragma once

#include <bit>

#include "explore/history.h"

namespace drts::tool::explore {

// Ranks are logarithms.
inline int doublings(uint64_t count) {
  return static_cast<int>(std::bit_width(count));
}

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
  int noise = 0;  // The part of that for memory that a loop uses all the time, such as a checksum.
};

// What the tasks did, whatever the order. It holds for every run in which they take the same paths.
struct Behaviour {
  // A task's use of a lock, or of memory that is not noise.
  struct Step {
    Point point;
    uint32_t cell;
    bool writes;
  };

  std::shared_ptr<const Observation> observation;
  std::vector<Move> moves;                // By rank.
  std::vector<Point> first_at_site;       // For each spot: of its task, at any spot of its site.
  std::vector<std::vector<Point>> joins;  // Of each task, in order.
  std::vector<std::vector<Step>> steps;   // Likewise.
  size_t cells = 0;

  const Spot& spot(uint32_t index) const { return observation->spots[index]; }
  const Site& site(uint32_t spot_index) const { return observation->sites[spot(spot_index).site]; }

  // The same in every run for the same two lines.
  uint64_t lines_of(const Move& move) const;

  // Equal for two runs in which each step follows the same write.
  uint64_t order_in(const History& history) const;
};

Behaviour find_conflicts(const Run& run);

}  // namespace drts::tool::explore
