#include "wrapper_usage.h"

#include "options.h"
#include "support/strings.h"

namespace drts::tool {

Usage wrapper_usage() {
  Usage usage;
  usage.name = "drts-clang";
  usage.purpose = wrapper::kPurpose;
  usage.example = wrapper::kExample;
  usage.exit_status = "clang's, or 2 for a mistake in drts's own options or files.";
  for (const wrapper::Option& option : wrapper::kOptions) {
    const std::string choices = join({option.choices.begin(), option.choices.end()}, "|");
    usage.parameters.push_back({std::string(option.name),
                                choices.empty() ? std::string(option.value) : choices,
                                std::string(option.help) + ".", nullptr});
  }
  usage.parameters.push_back({std::string(wrapper::kHelpOption), "",
                              "Print these options, without clang's own.", nullptr});
  return usage;
}

}  // namespace drts::tool
