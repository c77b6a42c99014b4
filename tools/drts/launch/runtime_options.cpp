#include "launch/runtime_options.h"

#include <cstdlib>
#include <filesystem>

#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

std::string flag_of(const OptionInfo& option) {
  std::string flag = "--" + std::string(option.name);
  std::ranges::replace(flag, '_', '-');
  return flag;
}

}  // namespace

std::string with_option(std::string options, std::string_view name, std::string_view value) {
  // A last backslash would escape the separator. The runtime trims the space.
  if (options.ends_with('\\')) {
    options += ' ';
  }
  options.append(options.empty() ? "" : ":").append(name).append("=");
  for (const char c : value) {
    if (c == ':' || c == '\\') {
      options += '\\';
    }
    options += c;
  }
  return options;
}

std::string with_seeded_random(const std::string& options) {
  const bool is_real = parse_options(options).random.source == option::Randomness::Source::kReal;
  return is_real ? options : with_option(options, "random", "seed");
}

std::string without_option(std::string_view options, std::string_view name) {
  std::vector<std::string> kept;
  while (!options.empty()) {
    size_t end = 0;
    while (end < options.size() && options[end] != ':') {
      end += options[end] == '\\' ? 2 : 1;
    }
    const std::string_view setting = slice(options, 0, end);
    if (!is_keyword(trim(slice(setting, 0, setting.find('='))), name)) {
      kept.emplace_back(setting);
    }
    options = slice(options, end + 1);
  }
  return join(kept, ":");
}

Options parse_options(const std::string& text) {
  Options options;
  Problem problem;
  if (!options.parse(text, problem)) {
    throw Error(std::string(kOptionsVariable) + ": " + printable(problem.view()));
  }
  return options;
}

void check_repeatable_model(const Options& options) {
  if (std::error_code ignored; std::filesystem::is_other(options.model.c_str(), ignored)) {
    throw Error("the model " + quote(options.model.c_str()) +
                " must be a regular file, since every run reads it");
  }
}

RuntimeOptions::RuntimeOptions() {
  if (const char* inherited = std::getenv(kOptionsVariable)) {
    text_ = inherited;
  }
}

std::vector<Parameter> RuntimeOptions::flags() {
  std::vector<Parameter> flags;
  for (const OptionInfo& option : kOptionTable) {
    std::string help(option.help);
    if (!option.fallback.empty()) {
      help += " Default: " + std::string(option.fallback) + ".";
    }
    flags.push_back({flag_of(option), std::string(option.value), help,
                     [this, &option](const std::string& value) { set(option.name, value); }});
  }
  return flags;
}

void RuntimeOptions::set(std::string_view name, const std::string& value) {
  Problem problem;
  if (!Options().set(name, trim(value), problem)) {
    throw Error(printable(problem.view()));
  }
  text_ = with_option(text_, name, value);
  given_.emplace(name);
}

}  // namespace drts::tool
