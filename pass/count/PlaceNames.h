// The names by which a prices file knows functions. They are the same on every
// target, though a symbol is not: it spells out size_t, int64_t and va_list,
// and libc's headers pick a variant of a function by the build's flags.
#pragma once

#include "llvm/IR/Function.h"

#include <string>

namespace drts {

/// "nav::Filter::update(double)". A long name has a hash in place of its
/// template arguments and parameters.
std::string getPricedName(const llvm::Function &F);

/// "printf" for `__printf_chk`, and "std::ostream::write" for any overload.
std::string getCalleeName(const llvm::Function &F);

} // namespace drts
