#include "compile_flags.h"

namespace drts::wrapper {

std::vector<std::string> compile_flags(const Arguments& arguments,
                                       const std::filesystem::path& prefix,
                                       const std::string& plugin) {
  std::vector<std::string> flags;
  const auto add = [&](std::initializer_list<std::string> words) {
    flags.insert(flags.end(), words);
  };

  // The second loads the plugin early enough for its options to be known.
  add({"-fpass-plugin=" + plugin, "-fplugin=" + plugin});
  for (const std::string& option : arguments.for_plugin) {
    add({"-Xclang", "-mllvm", "-Xclang", option});
  }
  add({"-D__DRTS__=1", "-idirafter", prefix / "include"});
  // Asks for no remark, and yet makes clang keep source lines without -g.
  add({"-Rpass=^$"});
  // The same arithmetic on every CPU.
  add({"-ffp-contract=off", "-fsigned-char"});
  if (arguments.llvm_version != "19") {
    // Places all of a macro at the line where it is used, as LLVM 19 does.
    add({"-Xclang", "-debug-info-macro-expansion-loc"});
  }
  if (!arguments.is_portable) {
    return flags;
  }

  // The pass knows the code that the target's ABI adds by the names that the front end gives it.
  add({"-fno-discard-value-names"});
  // The same control flow and calls at -O0 as above it. The first asks for lifetime markers, and
  // turns on no sanitizer.
  add({"-Xclang", "-fsanitize-address-use-after-scope", "-Xclang", "-mno-constructor-aliases"});
  // The same code from glibc's headers.
  add({"-D__NO_INLINE__=1", "-isystem", prefix / "include/drts/portable"});
  return flags;
}

}  // namespace drts::wrapper
