// What the --drts-* options have chosen.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "options.h"

namespace drts::wrapper {

// A file that the plugin reads.
struct InputFile {
  std::string_view option;
  std::string path;
  bool is_temporary = false;  // A tool has named it for one build, and will remove it.
};

class Settings {
 public:
  static bool is_option(std::string_view word) { return word.starts_with("--drts"); }

  // Checks each option, and the file that it names. The last of a kind wins.
  explicit Settings(const std::vector<std::string>& options);

  // Empty if the option was not given.
  std::string_view choice(std::string_view option) const;
  // The same, for one that takes neither a choice nor a file that the plugin reads.
  std::string_view value(std::string_view option) const;
  // One of those given that only firmware takes; empty if there is none.
  std::string_view firmware_option() const { return firmware_option_; }
  const std::vector<InputFile>& files() const { return files_; }

  std::string llvm_version() const;
  bool is_portable() const { return choice("--drts-count") != "optimized"; }
  bool has_portable_libm() const { return choice("--drts-libm") != "system"; }
  bool wants_help() const { return wants_help_; }

  // For flags that will be used in another folder.
  void make_paths_absolute();

 private:
  void set(const Option& option, const std::string& value);

  std::map<std::string_view, std::string_view> choices_;
  std::map<std::string_view, std::string> values_;
  std::string_view firmware_option_;
  std::vector<InputFile> files_;
  bool wants_help_ = false;
};

// The text of --drts-help.
std::string describe_options();

}  // namespace drts::wrapper
