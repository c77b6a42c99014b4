#include "explore/pattern.h"

#include <array>
#include <sstream>

#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool::explore {

Pattern::Pattern(const std::string& text) {
  auto compiled = std::make_unique<regex_t>();
  if (const int error = regcomp(compiled.get(), text.c_str(), REG_EXTENDED | REG_NOSUB)) {
    std::array<char, 128> cause{};
    regerror(error, compiled.get(), cause.data(), cause.size());
    throw Error("bad value " + quote(text) + " for option 'fail-on-match': " + cause.data());
  }
  compiled_.reset(compiled.release(), [](regex_t* pattern) {
    regfree(pattern);
    delete pattern;
  });
}

std::optional<std::string> Pattern::find_in(const std::string& output) const {
  std::istringstream stream(output);
  bool is_runtimes = false;
  for (std::string line; std::getline(stream, line);) {
    is_runtimes = line.starts_with("==drts==") || (is_runtimes && line.starts_with("  "));
    if (line.ends_with('\r')) {
      line.pop_back();
    }
    regmatch_t whole{0, static_cast<regoff_t>(line.size())};
    if (!is_runtimes && regexec(compiled_.get(), line.data(), 1, &whole, REG_STARTEND) == 0) {
      return line;
    }
  }
  return std::nullopt;
}

}  // namespace drts::tool::explore
