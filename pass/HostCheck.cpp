// Stops a clang that the plugin was not built for, before any of the plugin's
// other code runs in it. CMakeLists.txt makes LLVM's symbols weak, or the
// loader would give up on one of them first.
#include "drts/format/options.h"
#include "llvm-c/Core.h"
#include "llvm/Config/llvm-config.h"
#include "llvm/Support/Signals.h"

#include <cstdio>
#include <cstdlib>

// LLVM has it since version 16.
#pragma weak LLVMGetVersion

__attribute__((constructor(101))) static void checkHost() {
  unsigned Major = 0;
  if (LLVMGetVersion)
    LLVMGetVersion(&Major, nullptr, nullptr);
  if (Major == LLVM_VERSION_MAJOR)
    return;

  drts::Text<32> Host;
  if (Major != 0)
    Host.format("clang %u", Major);
  else
    Host.append("an older clang");
  fprintf(stderr,
          "==drts== ERROR: this plugin needs clang %d, and was loaded into %s; "
          "use clang-%d or drts-clang\n",
          LLVM_VERSION_MAJOR, Host.c_str(), LLVM_VERSION_MAJOR);
  // Removes the output file that clang has begun.
  llvm::sys::RunInterruptHandlers();
  _Exit(drts::kExitBadInput);
}
