#include "link_flags.h"

#include "installation.h"
#include "usage_error.h"

namespace drts::wrapper {
namespace {

void add_for_linker(Words& flags, std::initializer_list<std::string> words) {
  for (const std::string& word : words) {
    flags.insert(flags.end(), {"-Xlinker", word});
  }
}

bool lacks_default_libraries(const Arguments& arguments) {
  return arguments.has({"-nostdlib", "-nodefaultlibs", "-nolibc", "--no-standard-libraries"});
}

bool lacks_libc(const Arguments& arguments) {
  return lacks_default_libraries(arguments) && !arguments.has({"-lc"});
}

bool links_profile_runtime(const Arguments& arguments) {
  return arguments.has({"--coverage", "-coverage", "-fcreate-profile", "-fcs-profile-generate",
                        "-fprofile-arcs", "-fprofile-generate", "-fprofile-instr-generate"});
}

// For a sanitizer, coverage or libFuzzer. bypass/CMakeLists.txt says why.
void add_bypass(Words& flags, const Arguments& arguments, const std::filesystem::path& prefix) {
  const auto resources =
      find_resources(arguments.settings.llvm_version(), arguments.target, prefix);
  const bool links_clang_runtime =
      resources && (!arguments.sanitizers.empty() || links_profile_runtime(arguments));
  if (links_clang_runtime) {
    flags.push_back("-resource-dir=" + resources->string());
  }
  if (links_clang_runtime || arguments.links_fuzzer) {
    add_for_linker(flags, {"--whole-archive", find_archive("libdrts_bypass.a", "", prefix),
                           "--no-whole-archive"});
  }
}

// The driver in tools/drts/worst_case/driver/, and libFuzzer.
Words fuzzer_flags(const Arguments& arguments, const std::filesystem::path& prefix) {
  if (debian_triple(arguments.target) != debian_triple("")) {
    throw UsageError("-fsanitize=fuzzer works only for this machine's own target");
  }
  Words flags;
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

}  // namespace

std::optional<std::string> link_warning(const Arguments& arguments,
                                        const std::filesystem::path& prefix) {
  if (!arguments.links_program()) {
    return std::nullopt;
  }
  if (lacks_libc(arguments)) {
    return "the runtime needs libc, so it is left out of this program; add -lc";
  }
  for (const std::string& name : arguments.sanitizers) {
    std::string problem =
        "-fsanitize=" + name + " takes over pthread_create, so drts cannot schedule the threads";
    if (name == "memory" || name == "hwaddress") {
      return problem;
    }
    if ((name == "address" || name == "thread" || name == "leak") &&
        !find_resources(arguments.settings.llvm_version(), arguments.target, prefix)) {
      return problem + "; it works for this machine's own target, if libclang-rt-" +
             arguments.settings.llvm_version() + "-dev is installed when drts is built";
    }
  }
  return std::nullopt;
}

Words link_flags(const Arguments& arguments, const std::filesystem::path& prefix) {
  Words flags;
  if (!arguments.links() || lacks_libc(arguments)) {
    return flags;
  }
  if (arguments.links_program()) {
    if (arguments.has({"-static", "--static", "-static-pie"})) {
      throw UsageError(
          "-static is not supported: the runtime defines libc's functions, and needs the dynamic "
          "loader to reach the real ones; to link other libraries statically, use "
          "-static-libstdc++ or -Wl,-Bstatic -lNAME -Wl,-Bdynamic");
    }
    add_for_linker(flags,
                   {"--whole-archive", find_archive("libdrts_rt.a", arguments.target, prefix),
                    "--no-whole-archive"});
    // The linker exports the interceptors anyway, since libc has the same names. These symbols must
    // be exported too, for libraries that are loaded later.
    add_for_linker(flags, {"--export-dynamic-symbol=__drts_*", "--export-dynamic-symbol=drts_*",
                           "--export-dynamic-symbol=__cxa_guard_*",
                           "--export-dynamic-symbol=_ZNSt13random_device9_M_getvalEv"});
  }
  add_bypass(flags, arguments, prefix);
  if (arguments.settings.has_portable_libm()) {
    // Whole, so that it wins wherever the user's -lm is. It leaves the exact functions to libm.
    add_for_linker(flags,
                   {"--whole-archive", find_archive("libdrts_math.a", arguments.target, prefix),
                    "--no-whole-archive", "-lm"});
  }
  if (lacks_default_libraries(arguments)) {
    // The runtime unwinds, and the math functions multiply complex numbers.
    add_for_linker(flags, {"-lgcc_s", "-lgcc"});
  }
  return flags;
}

Words last_link_flags(const Arguments& arguments, const std::filesystem::path& prefix) {
  if (arguments.links_program()) {
    // The driver comes last, so that where both define an inline function, the linker keeps the
    // harness's counted copy.
    return arguments.links_fuzzer ? fuzzer_flags(arguments, prefix) : Words{};
  }
  if (arguments.links() && arguments.has({"--no-undefined"})) {
    // A library leaves the runtime's symbols to the program, and only GNU ld could exempt those.
    return {"-Xlinker", "--unresolved-symbols=ignore-all"};
  }
  return {};
}

}  // namespace drts::wrapper
