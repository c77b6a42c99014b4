// What the wrapper needs to know of a clang command line.
#pragma once

#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace drts::wrapper {

struct UsageError : std::runtime_error {
  using runtime_error::runtime_error;
};

struct Arguments {
  std::vector<std::string> for_clang;
  std::vector<std::string> for_plugin;  // "-drts-count=optimized" and so on.
  std::string target;                   // Empty: this machine.
  std::string llvm_version;
  bool is_portable = true;
  bool has_portable_libm = true;
  bool links_program = false;
  bool links_library = false;  // A shared one.
  std::vector<std::string> sanitizers;
  bool has_profiling = false;  // --coverage, -fprofile-instr-generate and the like
  bool has_coverage = false;   // -fsanitize=fuzzer or fuzzer-no-link
  bool links_fuzzer = false;   // -fsanitize=fuzzer
  bool wants_help = false;
};

// Looks into response files too. Checks each --drts-* option, and the file that it names.
Arguments parse_arguments(std::span<const char* const> given);

// The --drts-* options, for --help.
std::string describe_options();

}  // namespace drts::wrapper
