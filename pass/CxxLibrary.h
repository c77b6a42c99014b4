// The functions of C++ libraries that the pass treats apart, by their mangled
// names.
#pragma once

#include "llvm/ADT/StringRef.h"

namespace drts::cxx {

/// What the atomic waits spin with: `pause` on x86, and a yield elsewhere.
inline constexpr llvm::StringLiteral SpinHint =
    "_ZNSt8__detail14__thread_relaxEv";

/// Any form of `new` or `delete`.
bool isAllocation(llvm::StringRef Name);

/// Such as `std::__throw_length_error`.
bool isThrowHelper(llvm::StringRef Name);

/// std::string asks this before it copies. The path that it takes depends on
/// which of two unrelated buffers has the lower address.
bool isOverlapTest(llvm::StringRef Name);

/// A member of `posix_tss_ptr`, in Boost.Asio or in Asio by itself.
bool isAsioKey(llvm::StringRef Name);

/// Reads the CPU's random numbers.
bool readsRandomDevice(llvm::StringRef Name);

/// A part of libstdc++.so that calls an interceptor.
bool callsInterceptor(llvm::StringRef Name);

/// A part of a string or container that is compiled into libstdc++.so. It only
/// moves memory, so it never waits, and never calls the program's code for
/// long.
bool isContainerCode(llvm::StringRef Name);

/// A member of the standard exceptions' base classes.
bool isExceptionCode(llvm::StringRef Name);

} // namespace drts::cxx
