// Decides where a function is charged and where it polls. Changes no IR.
//
// Every cycle has a poll, and no path runs for more than G ticks without one.
// Across calls, that rests on two figures for each function: its head, the most
// ticks from its entry to its first poll or its return, and its tail, the most
// from its last poll to its return. Any function that can be called by an
// unknown caller keeps to a fixed head and tail, which is what a caller assumes
// of an unknown callee. A known callee's real figures are used instead, so
// small functions need no poll, and nor do calls to them.
//
// Control can also come back at a landing pad, after setjmp and after a
// coroutine's suspension. Each of those places polls at once.
#pragma once

#include "count/Pricing.h"
#include "count/SharedAccesses.h"
#include "llvm/ADT/MapVector.h"

#include <variant>

namespace drts {

struct Poll {
  /// The instruction whose place in the source is the poll's.
  const llvm::Instruction *Anchor;
  std::optional<SharedAccess> Access;
  /// The long library call that it follows, if any.
  std::string Callee{};
};

/// Ticks; or if Size is set, so many for each 32 bytes of it.
struct Charge {
  int64_t Ticks;
  llvm::Value *Size = nullptr;
};

/// A place's share of a charge, in a build that tallies. Size is as above.
struct Tally {
  unsigned Place;
  int64_t Work = 0;
  int64_t Count = 0;
  llvm::Value *Size = nullptr;
};

/// Something to insert. Steps before one instruction keep their order.
struct Step {
  llvm::Instruction *Before;
  std::variant<Charge, Poll, Tally> Action;
};

using Plan = llvm::SmallVector<Step, 0>;

/// A plan for each counted function.
llvm::MapVector<llvm::Function *, Plan>
planModule(llvm::Module &M, const Config &C, PricedModule &Priced);

} // namespace drts
