// Where the parts of drts are, for each version of LLVM and each target.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace drts::wrapper {

struct Compiler {
  std::filesystem::path bin_dir;
  std::filesystem::path plugin;
  std::filesystem::path coverage_plugin;
};

// Throws a UsageError if drts was not built for that version.
Compiler find_compiler(const std::string& llvm_version, const std::filesystem::path& prefix);

// Debian's name for a target, however it is spelt. An empty one is this machine.
std::string debian_triple(const std::string& target);

// An archive such as "libdrts_rt.a". Throws a UsageError if drts was not built for that target.
std::filesystem::path find_archive(const std::string& name, const std::string& target,
                                   const std::filesystem::path& prefix);

// The copy of clang's resource folder whose runtimes bypass drts's interceptors. Nothing if clang
// had no runtimes for that target when drts was built.
std::optional<std::filesystem::path> find_resources(const std::string& llvm_version,
                                                    const std::string& target,
                                                    const std::filesystem::path& prefix);

// libFuzzer without its main, for this machine. Throws a UsageError if it is not installed.
std::filesystem::path find_libfuzzer(const std::filesystem::path& prefix);

}  // namespace drts::wrapper
