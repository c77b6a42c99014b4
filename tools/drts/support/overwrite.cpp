#include "support/overwrite.h"

#include <filesystem>

#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {

void check_is_no_input(const std::string& output,
                       std::initializer_list<std::optional<std::string>> inputs) {
  for (const std::optional<std::string>& input : inputs) {
    if (std::error_code ignored; input && std::filesystem::equivalent(output, *input, ignored)) {
      throw Error("the output would replace the input " + quote(*input));
    }
  }
}

}  // namespace drts::tool
