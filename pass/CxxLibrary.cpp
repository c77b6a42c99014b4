#include "CxxLibrary.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLExtras.h"

using namespace llvm;
using namespace drts;

// Only the start of a name is compared, since the rest depends on the target's
// size_t and on overloads.
static bool startsWithAny(StringRef Name, ArrayRef<StringRef> Prefixes) {
  return any_of(Prefixes, [&](StringRef P) { return Name.starts_with(P); });
}

bool cxx::isAllocation(StringRef Name) {
  return startsWithAny(Name, {"_Znw", "_Zna", "_Zdl", "_Zda"});
}

bool cxx::isThrowHelper(StringRef Name) {
  return Name.starts_with("_ZSt") && Name.contains("__throw_");
}

bool cxx::isOverlapTest(StringRef Name) {
  return Name.starts_with("_ZNKS") && Name.contains("11_M_disjunct");
}

bool cxx::isAsioKey(StringRef Name) {
  if (!Name.consume_front("_ZN"))
    return false;
  Name.consume_front("K");
  Name.consume_front("5boost");
  return Name.starts_with("4asio6detail13posix_tss_ptrI");
}

bool cxx::readsRandomDevice(StringRef Name) {
  return Name.starts_with("_ZNSt13random_device") && Name.contains("_M_getval");
}

bool cxx::callsInterceptor(StringRef Name) {
  return startsWithAny(Name, {"_ZNSt6thread", "_ZNSt18condition_variable",
                              "_ZNSt6chrono3_V2",
                              "_ZNSt28__atomic_futex_unsigned_base"});
}

bool cxx::isExceptionCode(StringRef Name) {
  return startsWithAny(
      Name, {"_ZNSt9exception", "_ZNSt11logic_error", "_ZNSt13runtime_error"});
}

bool cxx::isContainerCode(StringRef Name) {
  return startsWithAny(Name, {"_ZNSt7__cxx1112basic_string",
                              "_ZNKSt7__cxx1112basic_string", "_ZNSaI",
                              "_ZNSt8__detail15_List_node_base",
                              "_ZNKSt8__detail20_Prime_rehash_policy"}) ||
         (Name.starts_with("_ZSt") && Name.contains("_Rb_tree_"));
}
