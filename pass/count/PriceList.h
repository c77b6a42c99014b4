// Finds a module's places in the prices file, and warns where the file no
// longer fits the source.
#pragma once

#include "count/Places.h"

#include <map>
#include <set>

namespace drts {

class PriceList {
public:
  explicit PriceList(const Prices &File);

  /// Sets the prices of one function's places.
  void fill(llvm::MutableArrayRef<PricedPlace> Places, bool IsLocal);

  /// Comes after all the functions of \p M.
  void reportStale(const llvm::Module &M) const;

private:
  /// The entries of one function of one file.
  struct Listed {
    std::string File;
    std::map<std::string, const Prices::Entry *> Entries;
    bool IsFound = false;
    /// The entries that fit. Overloads may share a name, and each has some.
    std::set<std::string> Current;
    std::string FoundIn;
  };

  Listed *find(const PlaceKey &Key, bool IsLocal);

  const Prices &File;
  std::map<std::string, std::vector<Listed>> ByFunction;
};

} // namespace drts
