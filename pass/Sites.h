// The constants that name a place in the source: abi::Site.
#pragma once

#include "drts/abi/abi.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Module.h"

namespace drts {

class SiteTable {
public:
  explicit SiteTable(llvm::Module &M) : M(M) {}

  /// The site of \p I. \p Address, if given, may name a variable for it.
  llvm::Constant *get(const llvm::Instruction &I,
                      const llvm::Value *Address = nullptr,
                      abi::Access Direction = abi::Access::kNone);

  /// As get, with \p Name in place of a variable's name.
  llvm::Constant *getNamed(const llvm::Instruction &I, llvm::StringRef Name,
                           abi::Access Direction = abi::Access::kNone);

  /// A copy of \p Site, which is in a library header, that has the site of
  /// \p I as its caller. Null if \p Site cannot have one.
  llvm::Constant *getWithCaller(llvm::Value *Site, const llvm::Instruction &I);

private:
  llvm::Constant *getString(llvm::StringRef Text);
  llvm::GlobalVariable *create(unsigned Count);

  llvm::Module &M;
  llvm::StringMap<llvm::Constant *> Strings;
  llvm::DenseMap<std::tuple<llvm::Constant *, llvm::Constant *, uint32_t>,
                 llvm::Constant *>
      Sites;
  llvm::DenseMap<std::pair<llvm::Value *, llvm::Value *>, llvm::Constant *>
      WithCallers;
};

struct SiteContents {
  llvm::StringRef File;
  llvm::StringRef Object;
  uint32_t LineAndAccess = 0;
};

/// All empty if \p Site is not one that a SiteTable has made.
SiteContents readSite(const llvm::Value *Site);

/// Removes the sites that nothing uses, and their strings.
void eraseUnusedSites(llvm::Module &M);

/// Whether \p I, with all that it was inlined into, is in a header of the C++
/// library or of drts. The user would rather see the line that called it.
bool isInLibraryHeader(const llvm::Instruction &I);

/// The global variable that \p Address points into, if the program may write
/// it.
const llvm::GlobalVariable *getVariable(const llvm::Value *Address);

/// The file of \p Scope, after the folder in which it was compiled.
std::string getFullPath(const llvm::DIScope &Scope);

/// Whether \p Wanted is \p Path, or its last components.
bool isFile(llvm::StringRef Path, llvm::StringRef Wanted);

/// A location for code that is inserted before \p I.
llvm::DebugLoc getLocationNear(const llvm::Instruction &I);

} // namespace drts
