#include "fastpath/InnerCounts.h"

#include "llvm/Analysis/ScalarEvolutionExpressions.h"
#include "llvm/IR/PatternMatch.h"

using namespace llvm;
using namespace drts;

void LinearSum::add(const LinearSum &Other, int64_t Factor) {
  Constant += Factor * Other.Constant;
  for (const auto &[V, Multiple] : Other.Steady)
    Steady[V] += Factor * Multiple;
  for (const auto &[L, Multiple] : Other.Turns)
    Turns[L] += Factor * Multiple;
}

/// Such a sum fits in 31 bits.
bool LinearSum::isSmall() const {
  uint64_t Weight = std::abs(Constant);
  for (const int64_t Multiple : make_second_range(Steady))
    Weight += std::abs(Multiple);
  for (const int64_t Multiple : make_second_range(Turns))
    Weight += std::abs(Multiple);
  return Weight < MaxInnerCount;
}

bool LinearSum::isNeverNegative() const {
  const auto IsNegative = [](const auto &Term) { return Term.second < 0; };
  return Constant >= 0 && none_of(Steady, IsNegative) &&
         none_of(Turns, IsNegative);
}

namespace {

/// Writes the integers that an inner loop sees as sums.
class SumFinder {
public:
  SumFinder(const Loop &Inner, const SteadyValues &Steady, ScalarEvolution &SE)
      : Inner(Inner), Steady(Steady), SE(SE) {}

  std::optional<LinearSum> of(Value *V, unsigned DepthLeft = 8) const;

private:
  std::optional<LinearSum> ofParts(Value *V, unsigned DepthLeft) const;
  std::optional<LinearSum> ofCounter(PHINode &Phi, unsigned DepthLeft) const;

  const Loop &Inner;
  const SteadyValues &Steady;
  ScalarEvolution &SE;
};

} // namespace

std::optional<LinearSum> SumFinder::of(Value *V, unsigned DepthLeft) const {
  if (!V->getType()->isIntegerTy(32) && !V->getType()->isIntegerTy(64))
    return std::nullopt;
  if (std::optional<LinearSum> Sum =
          DepthLeft != 0 ? ofParts(V, DepthLeft - 1) : std::nullopt;
      Sum && Sum->isSmall())
    return Sum;
  if (isa<Constant>(V) || !Steady.isSteady(V))
    return std::nullopt;
  LinearSum Sum;
  Sum.Steady[V] = 1;
  return Sum;
}

std::optional<LinearSum> SumFinder::ofParts(Value *V,
                                            unsigned DepthLeft) const {
  using namespace PatternMatch;
  const auto Combine = [&](Value *A, Value *B,
                           int64_t Factor) -> std::optional<LinearSum> {
    std::optional<LinearSum> Sum = A ? of(A, DepthLeft) : LinearSum();
    const std::optional<LinearSum> Other =
        Sum ? of(B, DepthLeft) : std::nullopt;
    if (!Other)
      return std::nullopt;
    Sum->add(*Other, Factor);
    return Sum;
  };
  Value *A = nullptr, *B = nullptr;
  const APInt *Number = nullptr;
  if (match(V, m_APInt(Number)) && Number->isSignedIntN(16))
    return LinearSum{Number->getSExtValue()};
  if (auto *Phi = dyn_cast<PHINode>(V))
    return ofCounter(*Phi, DepthLeft);
  // A value from outside the nest stays whole, since its parts may be large.
  if (Steady.loop().isLoopInvariant(V))
    return std::nullopt;
  if (match(V, m_AddLike(m_Value(A), m_Value(B))))
    return Combine(A, B, 1);
  if (match(V, m_Sub(m_Value(A), m_Value(B))))
    return Combine(A, B, -1);
  if (match(V, m_Mul(m_Value(A), m_APInt(Number))) && Number->isSignedIntN(16))
    return Combine(nullptr, A, Number->getSExtValue());
  if (match(V, m_Shl(m_Value(A), m_APInt(Number))) && Number->ult(16))
    return Combine(nullptr, A, int64_t{1} << Number->getZExtValue());
  if (match(V, m_SExtLike(m_Value(A))) || match(V, m_Trunc(m_Value(A))))
    return of(A, DepthLeft);
  if (match(V, m_ZExt(m_Value(A))))
    if (std::optional<LinearSum> Sum = of(A, DepthLeft);
        Sum && Sum->isNeverNegative())
      return Sum;
  return std::nullopt;
}

std::optional<LinearSum> SumFinder::ofCounter(PHINode &Phi,
                                              unsigned DepthLeft) const {
  const auto *Values = dyn_cast<SCEVAddRecExpr>(SE.getSCEV(&Phi));
  const Loop *L = Values ? Values->getLoop() : nullptr;
  if (!L || L->getHeader() != Phi.getParent() || !L->contains(&Inner) ||
      !Steady.loop().contains(L))
    return std::nullopt;
  const auto *Step = dyn_cast<SCEVConstant>(Values->getStepRecurrence(SE));
  if (!Step || !Step->getAPInt().isSignedIntN(16))
    return std::nullopt;
  std::optional<LinearSum> Sum = LinearSum();
  if (L == &Steady.loop())
    Sum->Steady[&Phi] = 1;
  else
    Sum = of(Phi.getIncomingValueForBlock(L->getLoopPreheader()), DepthLeft);
  if (Sum && L != &Inner)
    Sum->Turns[L] += Step->getAPInt().getSExtValue();
  return Sum;
}

/// The distance from the counter to the bound, when it is first tested.
static std::optional<LinearSum> findDistance(const CountedExit &Exit,
                                             const SteadyValues &Steady,
                                             ScalarEvolution &SE) {
  const auto *Compare = cast<ICmpInst>(Exit.Branch->getCondition());
  Value *Counter = Compare->getOperand(Exit.CounterOperand);
  Value *Bound = Compare->getOperand(1 - Exit.CounterOperand);
  const SCEV *LowStart = cast<SCEVAddRecExpr>(SE.getSCEV(Counter))->getStart();
  const SCEV *HighStart = SE.getSCEV(Bound);
  // The finder leaves out the loop's own turns, so the bound must have none.
  if (!SE.isLoopInvariant(HighStart, Exit.L) && !Steady.isSteady(Bound))
    return std::nullopt;
  const SumFinder Sums(*Exit.L, Steady, SE);
  std::optional<LinearSum> Low = Sums.of(Counter), High = Sums.of(Bound);
  if (!Low || !High)
    return std::nullopt;
  if (Exit.Step.isNegative()) {
    std::swap(Low, High);
    std::swap(LowStart, HighStart);
  }
  LinearSum Distance = *High;
  Distance.add(*Low, -1);

  const auto HoldsAtEntry = [&](CmpInst::Predicate Order) {
    return SE.isAvailableAtLoopEntry(LowStart, Exit.L) &&
           SE.isAvailableAtLoopEntry(HighStart, Exit.L) &&
           SE.isLoopEntryGuardedByCond(Exit.L, Order, LowStart, HighStart);
  };
  const auto HighIsNeverNegative = [&] {
    return High->isNeverNegative() || SE.isKnownNonNegative(HighStart);
  };
  // Otherwise the counter might go all the way round to reach the bound.
  const bool IsShortWay =
      CmpInst::isSigned(Exit.GoesOn) ||
      (CmpInst::isUnsigned(Exit.GoesOn)
           ? HighIsNeverNegative()
           : Exit.Step.abs().isOne() &&
                 (Distance.isNeverNegative() ||
                  HoldsAtEntry(CmpInst::ICMP_SLE) ||
                  (HighIsNeverNegative() && HoldsAtEntry(CmpInst::ICMP_ULE))));
  if (!IsShortWay)
    return std::nullopt;
  Distance.Constant += CmpInst::isNonStrictPredicate(Exit.GoesOn) ? 1 : 0;
  return Distance;
}

std::optional<InnerLoop> drts::boundInnerLoop(const Loop &Inner,
                                              const SteadyValues &Steady,
                                              ScalarEvolution &SE) {
  const SmallVector<CountedExit, 2> Exits = Steady.findExitsOf(Inner);
  for (const CountedExit &Exit : Exits)
    if (Steady.isSteady(Exit))
      return InnerLoop{&Inner, Exit};
  for (const CountedExit &Exit : Exits)
    if (std::optional<LinearSum> Distance = findDistance(Exit, Steady, SE))
      return InnerLoop{&Inner, std::nullopt, std::move(*Distance)};
  if (const unsigned Trips = SE.getSmallConstantMaxTripCount(&Inner);
      Trips != 0 && Trips <= MaxInnerCount)
    return InnerLoop{&Inner, std::nullopt, LinearSum{Trips - 1}};
  return std::nullopt;
}

InnerTicks drts::emitInnerTicks(const Loop &Outer, Value *Stays,
                                ArrayRef<InnerLoop> Inner, Lookahead &Ahead,
                                IRBuilderBase &B) {
  Value *Terms = B.getInt64(0);
  const auto Small = [&](Value *V) {
    V = B.CreateZExt(V, B.getInt64Ty());
    Terms = B.CreateOr(V, Terms);
    return V;
  };
  SmallDenseMap<const Loop *, Value *> StaysOf{{&Outer, Stays}};
  const auto EmitMost = [&](const LinearSum &Sum) {
    Value *Most = B.getInt64(Sum.Constant);
    const auto Add = [&](Value *V, int64_t Multiple) {
      Most = B.CreateAdd(B.CreateMul(V, B.getInt64(Multiple)), Most);
    };
    for (const auto &[V, Multiple] : Sum.Steady)
      Add(Small(B.CreateFreeze(Ahead.emitSteady(V))), Multiple);
    for (const auto &[L, Multiple] : Sum.Turns)
      Add(Small(StaysOf.at(L)), std::max<int64_t>(Multiple, 0));
    return B.CreateBinaryIntrinsic(Intrinsic::smax, Most, B.getInt64(0));
  };
  for (const InnerLoop &Level : Inner) {
    Value *Most = Small(Level.Exit ? Ahead.emitMostStays(*Level.Exit)
                                   : EmitMost(Level.Stays));
    StaysOf[Level.L] = Most;
  }

  SmallDenseMap<const Loop *, Value *> Repeats;
  const auto RepeatsIn = [&](const Loop *L) {
    return Repeats.try_emplace(L, B.getInt64(0)).first->second;
  };
  for (const InnerLoop &Level : reverse(Inner)) {
    Value *Inside = RepeatsIn(Level.L);
    Value *Iteration = B.CreateAdd(Inside, B.getInt64(Level.IterationTicks));
    Value *Own =
        B.CreateAdd(B.CreateMul(StaysOf.at(Level.L), Iteration), Inside);
    Value *Sum = B.CreateAdd(Own, RepeatsIn(Level.L->getParentLoop()));
    Repeats[Level.L->getParentLoop()] = Sum;
  }
  return {RepeatsIn(&Outer), Terms};
}
