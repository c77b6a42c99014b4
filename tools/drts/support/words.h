// Words as a shell reads them.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace drts::tool {

// Splits text as a shell would, but runs no command. Nothing if it is more than a list of words.
std::optional<std::vector<std::string>> split_words(const std::string& text);

// The reverse, for a command that the user may paste. The text is printable.
std::string shell_text(const std::vector<std::string>& words);

}  // namespace drts::tool
