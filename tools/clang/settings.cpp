#include "settings.h"

#include <llvm/ADT/StringExtras.h>

#include <cstdlib>
#include <filesystem>

#include "drts/format/ignore_list.h"
#include "drts/format/phases.h"
#include "drts/format/prices.h"
#include "drts/format/weights.h"
#include "usage_error.h"

namespace drts::wrapper {
namespace {

const Option& find_option(std::string_view name) {
  std::vector<std::string_view> names{kHelpOption};
  for (const Option& option : kOptions) {
    if (is_keyword(name, option.name)) {
      return option;
    }
    names.push_back(option.name);
  }
  Problem problem;
  suggest_keyword(problem.format("unknown option '%.*s'", DRTS_TEXT(name)), name, names);
  throw UsageError(problem.c_str());
}

std::string_view find_choice(const Option& option, const std::string& value) {
  if (const size_t index = find_keyword(value, option.choices); index != option.choices.size()) {
    return option.choices[index];
  }
  Problem problem;
  problem.format("bad value '%s' for option '%.*s'", value.c_str(), DRTS_TEXT(option.name));
  suggest_keyword(problem, value, option.choices);
  throw UsageError(problem.c_str());
}

bool can_read(const InputFile& file, Problem& problem) {
  const char* path = file.path.c_str();
  if (std::error_code absent; std::filesystem::is_fifo(path, absent)) {
    problem.format("'%s' is a pipe, but the file of %.*s is read again for each source", path,
                   DRTS_TEXT(file.option));
    return false;
  }
  if (file.option == "--drts-weights") {
    return Weights().read(path, problem);
  }
  if (file.option == "--drts-prices") {
    return Prices().read(path, problem);
  }
  if (file.option == "--drts-phases") {
    return read_phases(path, problem, [](auto&) {});
  }
  return IgnoreList().read(path, problem);
}

}  // namespace

Settings::Settings(const std::vector<std::string>& options) {
  for (const llvm::StringRef word : options) {
    const auto [name, value] = word.split('=');
    if (is_keyword(name, kHelpOption)) {
      wants_help_ = true;
    } else {
      set(find_option(name), value.str());
    }
  }
  for (const auto& [variable, option] : {std::pair(kWeightsVariable, "--drts-weights"),
                                         std::pair(kPricesVariable, "--drts-prices")}) {
    if (const char* path = std::getenv(variable); path != nullptr && *path != '\0') {
      set(find_option(option), path);
      files_.back().is_temporary = true;
    }
  }
  for (const InputFile& file : files_) {
    if (Problem problem; !can_read(file, problem)) {
      throw UsageError(problem.c_str());
    }
  }
}

void Settings::set(const Option& option, const std::string& value) {
  if (value.empty()) {
    throw UsageError("option '" + std::string(option.name) + "' needs a value after '='");
  }
  if (option.is_for_firmware) {
    firmware_option_ = option.name;
  }
  if (!option.choices.empty()) {
    choices_[option.name] = find_choice(option, value);
    return;
  }
  if (option.is_for_firmware) {
    // Lists add up.
    std::string& all = values_[option.name];
    all = option.value.ends_with("...") && !all.empty() ? all + "," + value : value;
    return;
  }
  // Ignore lists add up, as the sanitizers' do.
  if (option.name != "--drts-ignorelist") {
    std::erase_if(files_, [&](const InputFile& file) { return file.option == option.name; });
  }
  files_.push_back({option.name, value});
}

std::string_view Settings::choice(std::string_view option) const {
  const auto found = choices_.find(option);
  return found != choices_.end() ? found->second : "";
}

std::string_view Settings::value(std::string_view option) const {
  const auto found = values_.find(option);
  return found != values_.end() ? std::string_view(found->second) : "";
}

std::string Settings::llvm_version() const {
  const std::string_view version = choice("--drts-llvm");
  return std::string(version.empty() ? kLlvmVersions[0] : version);
}

void Settings::make_paths_absolute() {
  for (InputFile& file : files_) {
    file.path = std::filesystem::absolute(file.path);
  }
}

std::string describe_options() {
  std::string text = "Usage: drts-clang|drts-clang++ [--drts-OPTION]... [CLANG'S ARGUMENT]...\n\n" +
                     std::string(kPurpose) +
                     "\n\nDRTS OPTIONS (the first choice is the default):\n";
  for (const Option& option : kOptions) {
    const std::string value =
        option.choices.empty() ? std::string(option.value) : llvm::join(option.choices, "|");
    text += "  " + std::string(option.name) + "=" + value + "\n";
    text += "      " + std::string(option.help) + "\n";
  }
  return text + "  " + std::string(kHelpOption) +
         "\n      Print this, without clang's own options\n\nExample:\n  " + std::string(kExample);
}

}  // namespace drts::wrapper
