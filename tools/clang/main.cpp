// drts-clang and drts-clang++: clang, with the plugin loaded and the runtime linked.
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <iostream>

#include "arguments.h"
#include "compile_flags.h"
#include "drts/format/options.h"
#include "installation.h"
#include "link_flags.h"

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

[[noreturn]] void run(std::span<const char* const> argv) {
  const Arguments arguments = parse_arguments(argv.subspan(1));
  const fs::path prefix = fs::read_symlink("/proc/self/exe").parent_path().parent_path();
  const bool is_cxx = fs::path(argv[0]).filename().string().find("++") != std::string::npos;
  const Compiler compiler = find_compiler(arguments.llvm_version, prefix);

  // Ours come first, so that the user's own flags win.
  Words command{compiler.bin_dir / (is_cxx ? "clang++" : "clang")};
  append_quietly(command, compile_flags(arguments, prefix, compiler));
  append_quietly(command, link_flags(arguments, prefix));
  command.insert(command.end(), arguments.for_clang.begin(), arguments.for_clang.end());
  if (arguments.links_program && arguments.links_fuzzer) {
    // Last, so that where both have an inline function, the harness keeps its counted one.
    append_quietly(command, fuzzer_link_flags(arguments, prefix));
  }

  if (const auto warning = sanitizer_warning(arguments, prefix);
      warning && arguments.links_program) {
    std::cerr << "==drts== WARNING: " << *warning << '\n';
  }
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
