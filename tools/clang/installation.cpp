#include "installation.h"

#include <llvm/TargetParser/Host.h>
#include <llvm/TargetParser/Triple.h>

#include "usage_error.h"

namespace drts::wrapper {

namespace fs = std::filesystem;

Compiler find_compiler(const std::string& llvm_version, const fs::path& prefix) {
  const bool is_22 = llvm_version == "22";
  const std::string stem = prefix / (is_22 ? "lib/drts/drts-pass-22" : "lib/drts/drts-pass");
  Compiler compiler{is_22 ? DRTS_LLVM_22_BIN_DIR : DRTS_LLVM_19_BIN_DIR, stem + ".so",
                    stem + "-fuzz.so"};
  if (compiler.bin_dir.empty() || !fs::exists(compiler.plugin)) {
    throw UsageError("the plugin for LLVM " + llvm_version +
                     " has not been built; configure drts with -DDRTS_BUILD_LLVM_22=ON");
  }
  return compiler;
}

std::string debian_triple(const std::string& target) {
  using llvm::Triple;
  const Triple triple(
      Triple::normalize(target.empty() ? llvm::sys::getDefaultTargetTriple() : target));
  const Triple::ArchType cpu = triple.getArch() == Triple::thumb ? Triple::arm : triple.getArch();
  if (cpu == Triple::UnknownArch || !triple.isOSLinux()) {
    return triple.str();
  }
  const llvm::StringRef environment = triple.hasEnvironment() ? triple.getEnvironmentName() : "gnu";
  const llvm::StringRef name = cpu == Triple::x86 ? "i686" : Triple::getArchTypeName(cpu);
  return (name + "-linux-" + environment).str();
}

fs::path find_archive(const std::string& name, const std::string& target, const fs::path& prefix) {
  const std::string triple = debian_triple(target);
  fs::path archive = prefix / "lib/drts" / triple / name;
  if (!fs::exists(archive)) {
    throw UsageError(
        "there is no runtime for the target " + triple + ": " + archive.string() +
        " does not exist; drts can be configured with -DDRTS_CROSS_TARGETS= for "
        "aarch64-linux-gnu, riscv64-linux-gnu, arm-linux-gnueabihf and i686-linux-gnu");
  }
  return archive;
}

std::optional<fs::path> find_resources(const std::string& llvm_version, const std::string& target,
                                       const fs::path& prefix) {
  const fs::path folder = prefix / "lib/drts" / ("clang-" + llvm_version);
  const bool is_native = debian_triple(target) == debian_triple("");
  return is_native && fs::exists(folder / "lib") ? std::optional(folder) : std::nullopt;
}

fs::path find_libfuzzer(const fs::path& prefix) {
  // LLVM 19's libFuzzer works with code from either version of clang.
  std::string cpu = llvm::StringRef(debian_triple("")).split('-').first.str();
  cpu += cpu == "arm" ? "hf" : "";
  fs::path archive =
      prefix / "lib/drts/clang-19/lib/linux" / ("libclang_rt.fuzzer_no_main-" + cpu + ".a");
  if (!fs::exists(archive)) {
    throw UsageError("-fsanitize=fuzzer needs " + archive.string() +
                     "; install libclang-rt-19-dev, and build drts again");
  }
  return archive;
}

}  // namespace drts::wrapper
