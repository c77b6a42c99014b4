#include "compile_flags.h"

#include "firmware_flags.h"

namespace drts::wrapper {

Words compile_flags(const Arguments& arguments, const std::filesystem::path& prefix,
                    const Compiler& compiler) {
  const Settings& settings = arguments.settings;
  Words flags;
  const auto add = [&](std::initializer_list<std::string> words) {
    flags.insert(flags.end(), words);
  };

  // The second loads the plugin early enough for its options to be known.
  add({"-fpass-plugin=" + compiler.plugin.string(), "-fplugin=" + compiler.plugin.string()});
  const auto add_for_plugin = [&](std::string_view option, std::string_view value) {
    // Through -Xclang, since the driver would give them to the assembler and the linker too.
    add({"-Xclang", "-mllvm", "-Xclang", std::string(option.substr(1)).append("=").append(value)});
  };
  for (const char* option : {"--drts-count", "--drts-preempt", "--drts-fast-paths"}) {
    if (const std::string_view choice = settings.choice(option); !choice.empty()) {
      add_for_plugin(option, choice);
    }
  }
  for (const InputFile& file : settings.files()) {
    add_for_plugin(file.option, file.path);
  }
  if (arguments.has_coverage) {
    // This plugin must come after drts's own. The flags go through -Xclang, or the driver would
    // link a sanitizer's runtime.
    add({"-fpass-plugin=" + compiler.coverage_plugin.string()});
    for (const char* feature : {"type=3", "inline-8bit-counters", "pc-table", "trace-cmp"}) {
      add({"-Xclang", std::string("-fsanitize-coverage-") + feature});
    }
  }
  const bool for_firmware = is_firmware(arguments);
  // In a prefix such as /usr, include/ also has the host's headers, which firmware must not see.
  add({"-D__DRTS__=1", "-idirafter",
       prefix / (for_firmware ? "lib/drts/firmware/include" : "include")});
  // No pass has this name. It asks for no remark, and yet makes clang keep source lines without -g.
  add({"-Rpass=drts-source-lines"});
  if (arguments.is_shared()) {
    // Simple code links into a shared library without -fPIC, but code that accesses the budget does
    // not.
    add({"-fPIC"});
  }
  // The same arithmetic on every CPU.
  add({"-ffp-contract=off"});
  const Words for_target =
      for_firmware ? firmware_compile_flags(arguments) : Words{"-fsigned-char"};
  flags.insert(flags.end(), for_target.begin(), for_target.end());
  if (debian_triple(arguments.target).starts_with("i686-")) {
    add({"-msse2", "-mfpmath=sse"});
  }
  if (settings.llvm_version() != "19") {
    // Places all of a macro at the line where it is used, as LLVM 19 does.
    add({"-Xclang", "-debug-info-macro-expansion-loc"});
  }
  if (!settings.is_portable()) {
    return flags;
  }

  // The pass knows the code that the target's ABI adds by the names that the front end gives it.
  add({"-fno-discard-value-names"});
  // The same control flow and calls at -O0 as above it. The first asks for lifetime markers, and
  // turns on no sanitizer.
  add({"-Xclang", "-fsanitize-address-use-after-scope", "-Xclang", "-mno-constructor-aliases"});
  if (!for_firmware) {
    // The same code from glibc's headers.
    add({"-D__NO_INLINE__=1", "-isystem", prefix / "include/drts/portable"});
  }
  return flags;
}

}  // namespace drts::wrapper
