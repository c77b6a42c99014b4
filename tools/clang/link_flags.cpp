#include "link_flags.h"

#include "installation.h"

namespace drts::wrapper {
namespace {

void add_for_linker(std::vector<std::string>& flags, std::initializer_list<std::string> words) {
  for (const std::string& word : words) {
    flags.insert(flags.end(), {"-Xlinker", word});
  }
}

// For a sanitizer, coverage or libFuzzer. bypass/CMakeLists.txt says why.
void add_bypass(std::vector<std::string>& flags, const Arguments& arguments,
                const std::filesystem::path& prefix) {
  const auto resources = find_resources(arguments.llvm_version, arguments.target, prefix);
  const bool links_clang_runtime =
      resources && (!arguments.sanitizers.empty() || arguments.has_profiling);
  if (links_clang_runtime) {
    flags.push_back("-resource-dir=" + resources->string());
  }
  if (links_clang_runtime || arguments.links_fuzzer) {
    add_for_linker(flags, {"--whole-archive", find_archive("libdrts_bypass.a", "", prefix),
                           "--no-whole-archive"});
  }
}

}  // namespace

std::optional<std::string> sanitizer_warning(const Arguments& arguments,
                                             const std::filesystem::path& prefix) {
  for (const std::string& name : arguments.sanitizers) {
    std::string problem =
        "-fsanitize=" + name + " takes over pthread_create, so drts cannot schedule the threads";
    if (name == "memory" || name == "hwaddress") {
      return problem;
    }
    if ((name == "address" || name == "thread" || name == "leak") &&
        !find_resources(arguments.llvm_version, arguments.target, prefix)) {
      return problem + "; it works for this machine's own target, if libclang-rt-" +
             arguments.llvm_version + "-dev is installed when drts is built";
    }
  }
  return std::nullopt;
}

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
  if (arguments.links_program || arguments.links_library) {
    add_bypass(flags, arguments, prefix);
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
                         find_libfuzzer(prefix), "--no-whole-archive", "-lstdc++", "-lm"});
  // The driver answers libFuzzer's calls of these.
  add_for_linker(flags, {"--wrap=LLVMFuzzerCustomMutator", "--wrap=LLVMFuzzerInitialize"});
  for (const std::string hook : {"cmp1", "cmp2", "cmp4", "cmp8"}) {
    add_for_linker(flags, {"--wrap=__sanitizer_cov_trace_" + hook,
                           "--wrap=__sanitizer_cov_trace_const_" + hook});
  }
  add_for_linker(
      flags, {"--export-dynamic-symbol=__sanitizer_cov_*", "--export-dynamic-symbol=__sancov_*"});
  return flags;
}

}  // namespace drts::wrapper
