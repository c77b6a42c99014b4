// The build that `drts tune` measures with.
//
// Prices need each interval's time, and its work at each place. Counting that
// work makes code several times slower, and a second binary may run another
// schedule, since its addresses differ. So each function gets a copy that
// counts, before the optimizer runs. One run takes the copies, and the timed
// ones take the originals, which are those of a normal build but for a test on
// entry.
#pragma once

#include "count/Pricing.h"
#include "llvm/IR/IRBuilder.h"

namespace drts {

/// Marks where a copy is to add to a place's tally.
void emitTally(llvm::IRBuilderBase &B, unsigned Place, llvm::Value *Work,
               int64_t Count);

/// Makes the copies, and takes those marks out of the originals.
void addTallyCopies(llvm::Module &M, const PricedModule &Priced);

/// After the optimizer: adds the test to each original that can be called from
/// elsewhere than an original.
void handOverToTallyCopies(llvm::Module &M);

} // namespace drts
