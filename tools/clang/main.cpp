// drts-clang and drts-clang++: clang, with the plugin loaded and the runtime linked.
#include <llvm/TargetParser/Host.h>
#include <llvm/TargetParser/Triple.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <iostream>

#include "arguments.h"
#include "compile_flags.h"
#include "drts/format/options.h"

namespace drts::wrapper {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

// What is bracketed so draws no warning from a command that has no use for it.
void append_quietly(Words& command, const Words& words) {
  command.emplace_back("--start-no-unused-arguments");
  command.insert(command.end(), words.begin(), words.end());
  command.emplace_back("--end-no-unused-arguments");
}

fs::path find_runtime(const Arguments& arguments, const fs::path& prefix) {
  const llvm::Triple triple(llvm::Triple::normalize(
      arguments.target.empty() ? llvm::sys::getDefaultTargetTriple() : arguments.target));
  // Named as Debian names its library folders.
  const llvm::StringRef cpu = triple.isARM() || triple.isThumb() ? "arm" : triple.getArchName();
  const std::string folder = (cpu + "-" + triple.getOSAndEnvironmentName()).str();
  fs::path runtime = prefix / "lib/drts" / folder / "libdrts_rt.a";
  if (!fs::exists(runtime)) {
    throw UsageError("there is no runtime for the target " + triple.str() + ": " +
                     runtime.string() + " does not exist");
  }
  return runtime;
}

Words link_flags(const fs::path& runtime) {
  Words flags{"-pthread"};
  // libc's names are exported as it is. These others must be too, for libraries loaded later.
  for (const std::string word :
       {"--whole-archive", runtime.c_str(), "--no-whole-archive",
        "--export-dynamic-symbol=__drts_*", "--export-dynamic-symbol=drts_*",
        "--export-dynamic-symbol=__cxa_guard_*"}) {
    flags.insert(flags.end(), {"-Xlinker", word});
  }
  return flags;
}

[[noreturn]] void run(std::span<const char* const> argv) {
  const Arguments arguments = parse_arguments(argv.subspan(1));
  const fs::path prefix = fs::read_symlink("/proc/self/exe").parent_path().parent_path();
  const bool is_cxx = fs::path(argv[0]).filename().string().find("++") != std::string::npos;

  // Ours come first, so that the user's own flags win.
  Words command{fs::path(DRTS_LLVM_BIN_DIR) / (is_cxx ? "clang++" : "clang")};
  append_quietly(command, compile_flags(arguments, prefix, prefix / "lib/drts/drts-pass.so"));
  if (arguments.links_program) {
    append_quietly(command, link_flags(find_runtime(arguments, prefix)));
  }
  command.insert(command.end(), arguments.for_clang.begin(), arguments.for_clang.end());

  if (arguments.wants_help) {
    std::cout << describe_options() << '\n' << std::flush;
  }
  std::vector<char*> pointers;
  for (std::string& word : command) {
    pointers.push_back(word.data());
  }
  pointers.push_back(nullptr);
  execv(pointers[0], pointers.data());
  throw UsageError("cannot run " + command[0] + ": " + strerror(errno));
}

}  // namespace
}  // namespace drts::wrapper

int main(int argc, const char* const* argv) {
  try {
    drts::wrapper::run({argv, static_cast<size_t>(argc)});
  } catch (const std::exception& error) {
    std::cerr << "==drts== ERROR: " << error.what() << '\n';
    return drts::kExitBadInput;
  }
}
