// A departure from the default schedule. docs/explore.md says what each kind stands for.
#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace drts {

// A place in one task's run. A call that blocks takes no ticks, so its return is a point of its
// own.
struct Point {
  alignas(8) int64_t order = 0;  // On i686 too, since the search shares it with the program.

  static constexpr int64_t kMaxTicks = int64_t{1} << 61;
  static constexpr Point at(int64_t ticks, bool after_call = false) {
    return {2 * ticks + (after_call ? 1 : 0)};
  }

  constexpr int64_t ticks() const { return order / 2; }
  constexpr bool is_after_call() const { return order % 2 != 0; }
  constexpr Point next() const { return {order + 1}; }

  friend constexpr auto operator<=>(Point, Point) = default;
};

// It takes effect at the task's first poll, call or return from a call that is not before `point`.
struct Departure {
  enum class Kind : uint8_t {
    kHold,     // The task gets no further for a while, and lower priorities do not run either.
    kLate,     // Its next release is late.
    kSuspend,  // As kHold, but lower priorities run, which no real machine would allow.
    kSpeed,    // From here on it runs at `percent` of its model's speed.
  };
  static constexpr std::array<std::string_view, 4> kKindNames{"hold", "late", "suspend", "speed"};
  // Which side of a copy is seen half done. Both may have the same point.
  enum class Tear : uint8_t { kNone, kRead, kWrite };
  static constexpr std::array<std::string_view, 3> kTearNames{"none", "read", "write"};
  static constexpr size_t kMaxCount = 256;
  static constexpr uint32_t kMaxPercent = 10'000;
  // A shorter access may be one instruction.
  static constexpr size_t kShortestTorn = 17;

  Point point;
  Point until;  // With `awaits`: the wait ends when task `awaited` gets here.
  int64_t limit_ns = 0;
  uint32_t task = 0;
  uint32_t awaited = 0;
  uint32_t percent = 0;
  Kind kind = Kind::kHold;
  bool awaits = false;
  bool at_once = false;      // At `until`, an ordinary task preempts an ordinary `awaited` at once.
  bool goes_first = false;   // An ordinary `awaited` runs before the other ordinary tasks.
  Tear tears = Tear::kNone;  // The wait is in the middle of the copy that follows `point`.
  // If not set, the delay ends early rather than let some task's time-out expire.
  bool past_time_outs = false;

  // A hold that only lets another ordinary task go first. Several at one point come one by one.
  static constexpr Departure switch_to(uint32_t next, uint32_t task, Point point) {
    return {.point = point,
            .until = Point::at(Point::kMaxTicks),
            .limit_ns = 1,
            .task = task,
            .awaited = next,
            .awaits = true,
            .goes_first = true};
  }
  constexpr bool is_switch() const { return kind == Kind::kHold && goes_first && limit_ns == 1; }

  friend constexpr auto operator<=>(const Departure&, const Departure&) = default;
};

}  // namespace drts
