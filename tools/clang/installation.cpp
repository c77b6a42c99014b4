#include "installation.h"

#include <llvm/TargetParser/Host.h>
#include <llvm/TargetParser/Triple.h>

#include "arguments.h"

namespace drts::wrapper {

namespace fs = std::filesystem;

Compiler find_compiler(const std::string& llvm_version, const fs::path& prefix) {
  Compiler compiler = llvm_version == "22"
                          ? Compiler{DRTS_LLVM_22_BIN_DIR, prefix / "lib/drts/drts-pass-22.so"}
                          : Compiler{DRTS_LLVM_19_BIN_DIR, prefix / "lib/drts/drts-pass.so"};
  if (compiler.bin_dir.empty() || !fs::exists(compiler.plugin)) {
    throw UsageError("the plugin for LLVM " + llvm_version +
                     " has not been built; 'tools/dev build' builds it");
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
  return (Triple::getArchTypeName(cpu) + "-linux-" + environment).str();
}

fs::path find_archive(const std::string& name, const std::string& target, const fs::path& prefix) {
  const std::string triple = debian_triple(target);
  fs::path archive = prefix / "lib/drts" / triple / name;
  if (!fs::exists(archive)) {
    throw UsageError("there is no runtime for the target " + triple + ": " + archive.string() +
                     " does not exist; 'tools/dev build' builds those for aarch64-linux-gnu, "
                     "riscv64-linux-gnu and arm-linux-gnueabihf");
  }
  return archive;
}

}  // namespace drts::wrapper
