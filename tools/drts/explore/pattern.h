// The regular expression of --fail-on-match.
#pragma once

#include <regex.h>

#include <memory>
#include <optional>
#include <string>

namespace drts::tool::explore {

class Pattern {
 public:
  // Throws Error if it is no POSIX extended regular expression.
  explicit Pattern(const std::string& text);

  // The first line that matches, other than those of the runtime.
  std::optional<std::string> find_in(const std::string& output) const;

 private:
  std::shared_ptr<regex_t> compiled_;
};

}  // namespace drts::tool::explore
