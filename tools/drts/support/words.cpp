#include "support/words.h"

#include <wordexp.h>

#include <algorithm>
#include <cctype>

#include "support/strings.h"

namespace drts::tool {
namespace {

bool is_plain(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
         std::string_view("+,-./:=@_").find(c) != std::string_view::npos;
}

// Only $'...' can spell a control character, and it takes the escapes of printable().
std::string quoted_for_shell(const std::string& word) {
  if (!word.empty() && std::ranges::all_of(word, is_plain)) {
    return word;
  }
  const bool has_controls = printable(word) != word;
  std::string text = has_controls ? "$'" : "'";
  for (const char c : word) {
    if (c == '\'') {
      text += has_controls ? R"(\')" : R"('\'')";
    } else {
      text.append(c == '\\' && has_controls ? 2 : 1, c);
    }
  }
  return printable(text) + "'";
}

}  // namespace

std::optional<std::vector<std::string>> split_words(const std::string& text) {
  wordexp_t expansion{};
  if (wordexp(text.c_str(), &expansion, WRDE_NOCMD) != 0) {
    return std::nullopt;
  }
  std::vector<std::string> words(expansion.we_wordv, expansion.we_wordv + expansion.we_wordc);
  wordfree(&expansion);
  return words;
}

std::string shell_text(const std::vector<std::string>& words) {
  std::vector<std::string> quoted(words.size());
  std::ranges::transform(words, quoted.begin(), quoted_for_shell);
  return join(quoted, " ");
}

}  // namespace drts::tool
