#include "completion.h"

#include <sstream>

#include "support/strings.h"

namespace drts::tool {
namespace {

std::string options_entry(const Usage& usage) {
  std::vector<std::string> words;
  for (const Parameter& parameter : usage.parameters) {
    std::istringstream names(parameter.name);
    for (std::string name; std::getline(names, name, ',') && name.starts_with('-');) {
      words.push_back(parameter.value.empty() ? name : name + "=" + parameter.value);
    }
  }
  return "  [" + usage.name + "]='" + join(words, " ") + "'\n";
}

}  // namespace

std::string completion_tables(std::span<const Usage> subcommands, const Usage& wrapper) {
  std::vector<std::string> names;
  std::string entries = options_entry(wrapper);
  for (const Usage& usage : subcommands) {
    names.push_back(usage.name);
    entries += options_entry(usage);
  }
  // Global, since bash-completion loads the file from within a function.
  return "\ndeclare -ga _drts_subcommands=(" + join(names, " ") + ")\n" +
         "declare -gA _drts_options=(\n" + entries + ")\n";
}

}  // namespace drts::tool
