#include "firmware/Polls.h"

#include "Emit.h"
#include "Markers.h"
#include "firmware/Notes.h"

using namespace llvm;
using namespace drts;
using abi::firmware::Note;

/// Other contexts may run in the call, and change any memory.
static Value *emitEntry(IRBuilderBase &B, Type *Result, const Twine &Text,
                        const Twine &Constraints, ArrayRef<Value *> Args) {
  return emitAssembly(B, Text, Constraints + "~{lr},~{cc},~{memory}", Args,
                      Result);
}

Value *drts::emitSpentCall(IRBuilderBase &B, CallInst &Poll, Value *Budget) {
  const Value *Site = Poll.getArgOperand(0);
  if (getMarker(Poll) == Marker::Poll)
    return emitEntry(B, B.getInt32Ty(),
                     getNotedCall("bl", "__drts_spent_$0", Note::kPoll, Site),
                     "=r,0,", {Budget});
  return emitEntry(B, B.getInt32Ty(),
                   getNotedCall("bl", "__drts_spent_access", Note::kPoll, Site),
                   "={r2},0,{r0},{r1},",
                   {Budget, Poll.getArgOperand(1), Poll.getArgOperand(2)});
}

Value *drts::emitShortPoll(CallInst &Poll, Value *Budget, int32_t Ticks) {
  IRBuilder<> B(&Poll);
  if (!isUInt<8>(std::abs(Ticks)))
    Budget = B.CreateSub(Budget, B.getInt32(std::exchange(Ticks, 0)));
  return emitEntry(B, B.getInt32Ty(),
                   Twine(Ticks < 0 ? "adds" : "subs") + " $0, #" +
                       Twine(std::abs(Ticks)) + "\nit mi\n" +
                       getNotedCall("blmi", "__drts_spent_$0", Note::kPoll,
                                    Poll.getArgOperand(0)),
                   "=r,0,", {Budget});
}

void drts::emitPollInMemory(CallInst &Poll, int32_t Ticks) {
  IRBuilder<> B(&Poll);
  emitEntry(
      B, B.getVoidTy(),
      getNotedCall("bl", "__drts_check", Note::kPoll, Poll.getArgOperand(0)),
      "{r12},", {B.getInt32(Ticks)});
}
