#include "launch/runtime_options.h"

#include <cstdlib>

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
                     [this, &option](const std::string& value) { set(option, value); }});
  }
  return flags;
}

Options RuntimeOptions::parse() const {
  Options options;
  Problem problem;
  if (!options.parse(text_, problem)) {
    throw Error(std::string(kOptionsVariable) + ": " + printable(problem.view()));
  }
  return options;
}

void RuntimeOptions::set(const OptionInfo& option, const std::string& value) {
  Problem problem;
  if (!Options().set(option.name, trim(value), problem)) {
    throw Error(printable(problem.view()));
  }
  text_ = with_option(text_, option.name, value);
  given_.emplace(option.name);
}

}  // namespace drts::tool
