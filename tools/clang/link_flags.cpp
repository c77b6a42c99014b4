#include "link_flags.h"

#include "installation.h"

namespace drts::wrapper {
namespace {

void add_for_linker(std::vector<std::string>& flags, std::initializer_list<std::string> words) {
  for (const std::string& word : words) {
    flags.insert(flags.end(), {"-Xlinker", word});
  }
}

}  // namespace

std::vector<std::string> link_flags(const Arguments& arguments,
                                    const std::filesystem::path& prefix) {
  std::vector<std::string> flags;
  if (arguments.links_program) {
    flags.emplace_back("-pthread");
    add_for_linker(flags,
                   {"--whole-archive", find_archive("libdrts_rt.a", arguments.target, prefix),
                    "--no-whole-archive"});
    // libc's names are exported as it is. These others must be too, for libraries loaded later.
    add_for_linker(flags, {"--export-dynamic-symbol=__drts_*", "--export-dynamic-symbol=drts_*",
                           "--export-dynamic-symbol=__cxa_guard_*"});
  }
  if (arguments.has_portable_libm && (arguments.links_program || arguments.links_library)) {
    // Whole, so that it wins wherever the user's -lm is. It leaves the exact functions to libm.
    add_for_linker(flags,
                   {"--whole-archive", find_archive("libdrts_math.a", arguments.target, prefix),
                    "--no-whole-archive", "-lm"});
  }
  return flags;
}

std::vector<std::string> fuzzer_link_flags(const Arguments& arguments,
                                           const std::filesystem::path& prefix) {
  if (debian_triple(arguments.target) != debian_triple("")) {
    throw UsageError("-fsanitize=fuzzer works only for this machine's own target");
  }
  std::vector<std::string> flags;
  add_for_linker(flags, {"--whole-archive", find_archive("libdrts_fuzz.a", "", prefix),
                         find_libfuzzer(), "--no-whole-archive", "-lstdc++", "-lm"});
  // The driver answers libFuzzer's calls of these.
  add_for_linker(flags, {"--wrap=LLVMFuzzerCustomMutator", "--wrap=LLVMFuzzerInitialize",
                         "--wrap=_ZN6fuzzer12GetPeakRSSMbEv"});
  for (const std::string hook : {"cmp1", "cmp2", "cmp4", "cmp8"}) {
    add_for_linker(flags, {"--wrap=__sanitizer_cov_trace_" + hook,
                           "--wrap=__sanitizer_cov_trace_const_" + hook});
  }
  add_for_linker(
      flags, {"--export-dynamic-symbol=__sanitizer_cov_*", "--export-dynamic-symbol=__sancov_*"});
  return flags;
}

}  // namespace drts::wrapper
