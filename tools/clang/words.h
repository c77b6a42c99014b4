// Command lines as lists of words, and as text.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace drts::wrapper {

using Words = std::vector<std::string>;

// Replaces each @FILE with the words in it, as clang does.
Words expand_response_files(std::span<const char* const> given);

// One line, which a shell, a response file and pkg-config all split into these words.
std::string quote(std::span<const std::string> words);

}  // namespace drts::wrapper
