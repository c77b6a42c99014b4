#include "count/PriceList.h"

#include "Sites.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/WithColor.h"

using namespace llvm;
using namespace drts;

PriceList::PriceList(const Prices &File) : File(File) {
  for (const auto &[Key, Entry] : File.places) {
    std::vector<Listed> &Namesakes = ByFunction[Key.function];
    if (Namesakes.empty() || Namesakes.back().File != Key.file)
      Namesakes.emplace_back().File = Key.file;
    Namesakes.back().Entries[Key.at] = &Entry;
  }
}

/// A function that other files can call keeps its prices if it moves.
PriceList::Listed *PriceList::find(const PlaceKey &Key, bool IsLocal) {
  const auto It = ByFunction.find(Key.function);
  if (It == ByFunction.end())
    return nullptr;
  for (Listed &Candidate : It->second)
    if (isFile(Key.file, Candidate.File))
      return &Candidate;
  return !IsLocal && Key.function != "main" && It->second.size() == 1
             ? &It->second.front()
             : nullptr;
}

void PriceList::fill(MutableArrayRef<PricedPlace> Places, bool IsLocal) {
  const PricedPlace &Own = Places.front();
  Listed *Found = find(Own.Key, IsLocal);
  for (PricedPlace &Place : Places) {
    Place.Paid = {File.default_factor, 0};
    if (Found && Found->Entries.contains(Place.Key.at)) {
      const Prices::Entry &Entry = *Found->Entries.at(Place.Key.at);
      Place.Paid = Entry.price;
      if (Entry.size == 0 || Entry.size == Own.Size)
        Found->Current.insert(Place.Key.at);
    }
    // Every cycle must take time.
    Place.Paid.each = std::max<int64_t>(Place.Paid.each, 1);
  }
  if (Found) {
    Found->IsFound = true;
    Found->FoundIn = Own.Key.file;
  }
}

/// A function of a header is missed only where it is used, which is not known.
void PriceList::reportStale(const Module &M) const {
  SmallString<128> Main(M.getSourceFileName());
  for (const Function &F : M)
    if (const DISubprogram *Source = F.getSubprogram();
        Source && Source->getUnit())
      Main = getFullPath(*Source->getUnit());

  constexpr unsigned MostShown = 8;
  unsigned Stale = 0;
  for (const auto &[Name, Namesakes] : ByFunction) {
    for (const Listed &Function : Namesakes) {
      std::string Change;
      if (!Function.IsFound && isFile(Main, Function.File))
        Change = "is gone";
      else if (Function.IsFound && !isFile(Function.FoundIn, Function.File))
        Change = "has moved to " + sys::path::filename(Function.FoundIn).str();
      else if (Function.IsFound &&
               Function.Current.size() != Function.Entries.size())
        Change = "has changed";
      if (!Change.empty() && ++Stale <= MostShown)
        WithColor::warning()
            << "drts: stale prices: '" << Name << "' of " << Function.File
            << " " << Change << "; run 'drts tune' again\n";
    }
  }
  if (Stale > MostShown)
    WithColor::warning() << "drts: " << Stale - MostShown
                         << " more functions have stale prices\n";
}
