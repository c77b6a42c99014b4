// drts-clang and drts-clang++: clang, with the plugin loaded and the runtime linked.
#include <llvm/ADT/STLExtras.h>

#include <filesystem>
#include <iostream>

#include "arguments.h"
#include "compile_flags.h"
#include "dependency_flags.h"
#include "drts/format/options.h"
#include "firmware_flags.h"
#include "installation.h"
#include "link_flags.h"
#include "process.h"
#include "usage_error.h"

namespace drts::wrapper {
namespace {

namespace fs = std::filesystem;

// Appends flags so that clang does not warn if the command has no use for them.
void append_quietly(Words& command, const Words& words) {
  command.emplace_back("--start-no-unused-arguments");
  llvm::append_range(command, words);
  command.emplace_back("--end-no-unused-arguments");
}

void print(const std::string& line) {
  if (!(std::cout << line << '\n' << std::flush)) {
    throw UsageError("cannot write to standard output");
  }
}

class Driver {
 public:
  explicit Driver(std::span<const char* const> argv)
      : arguments_(parse_arguments(argv.subspan(1))),
        prefix_(fs::read_symlink("/proc/self/exe").parent_path().parent_path()),
        compiler_(find_compiler(arguments_.settings.llvm_version(), prefix_)),
        clang_(compiler_.bin_dir / (is_cxx(argv[0]) ? "clang++" : "clang")) {}

  int run() {
    if (arguments_.settings.wants_help()) {
      print(describe_options());
      return 0;
    }
    if (const auto question = arguments_.settings.choice("--drts-print"); !question.empty()) {
      print(answer(question));
      return 0;
    }
    if (arguments_.has({"--help", "-help"})) {
      print(describe_options() + '\n');
    } else if (arguments_.has({"--version"})) {
      // Our line comes after clang's, since build systems identify the compiler by the first line.
      const int status = run_and_wait(command());
      print("drts " DRTS_VERSION);
      return status;
    }
    become(command());
  }

 private:
  static bool is_cxx(const fs::path& program) {
    return program.filename().string().find("++") != std::string::npos;
  }

  Words for_compiler() const {
    Words flags = compile_flags(arguments_, prefix_, compiler_);
    llvm::append_range(flags, dependency_file_flags(arguments_, compiler_));
    return flags;
  }

  Words for_linker() const {
    if (is_firmware(arguments_)) {
      return {};
    }
    Words flags = link_flags(arguments_, prefix_);
    if (const auto warning = link_warning(arguments_, prefix_)) {
      std::cerr << "==drts== WARNING: " << *warning << '\n';
    }
    return flags;
  }

  Words after_inputs() const {
    return is_firmware(arguments_) ? firmware_link_flags(arguments_, prefix_, is_cxx(clang_))
                                   : last_link_flags(arguments_, prefix_);
  }

  Words command() const {
    // Ours come first, so that the user's own flags win.
    Words command{clang_};
    append_quietly(command, for_compiler());
    append_quietly(command, cache_flags(arguments_, prefix_, compiler_));
    append_quietly(command, for_linker());
    if (arguments_.links_program() && !is_firmware(arguments_)) {
      // One-step -std=c11 builds count on this for POSIX. -pthread would refuse precompiled
      // headers.
      append_quietly(command, {"-D_REENTRANT"});
    }
    llvm::append_range(
        command, is_firmware(arguments_) ? firmware_arguments(arguments_) : arguments_.for_clang);
    llvm::append_range(command, after_inputs());
    return command;
  }

  std::string answer(std::string_view question) {
    if (question == "version") {
      return DRTS_VERSION;
    }
    if (question == "compiler") {
      return quote(Words{clang_});
    }
    if (question == "compile-flags") {
      arguments_.settings.make_paths_absolute();
      Words flags;
      append_quietly(flags, for_compiler());
      return quote(flags);
    }
    arguments_.has_input = true;
    Words flags = for_linker();
    llvm::append_range(flags, after_inputs());
    return quote(flags);
  }

  Arguments arguments_;
  const fs::path prefix_;
  const Compiler compiler_;
  const std::string clang_;
};

}  // namespace
}  // namespace drts::wrapper

int main(int argc, const char* const* argv) {
  try {
    return drts::wrapper::Driver({argv, static_cast<size_t>(argc)}).run();
  } catch (const std::exception& error) {
    std::cerr << "==drts== ERROR: " << error.what() << '\n';
    return drts::kExitBadInput;
  }
}
