#include "support/words.h"

#include <wordexp.h>

namespace drts::tool {

std::optional<std::vector<std::string>> split_words(const std::string& text) {
  wordexp_t expansion{};
  if (wordexp(text.c_str(), &expansion, WRDE_NOCMD) != 0) {
    return std::nullopt;
  }
  std::vector<std::string> words(expansion.we_wordv, expansion.we_wordv + expansion.we_wordc);
  wordfree(&expansion);
  return words;
}

}  // namespace drts::tool
