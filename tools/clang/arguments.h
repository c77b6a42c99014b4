// What the wrapper needs to know of a clang command line.
#pragma once

#include <initializer_list>
#include <set>
#include <span>
#include <string>
#include <string_view>

#include "settings.h"
#include "words.h"

namespace drts::wrapper {

struct Arguments {
  // Whether one of these flags was given, with or without a value after '='.
  bool has(std::initializer_list<std::string_view> names) const;

  bool links() const;
  bool is_shared() const { return has({"-shared", "--shared"}); }
  bool links_program() const { return links() && !is_shared(); }

  Settings settings;
  Words for_clang{};
  std::set<std::string, std::less<>> flags{};
  std::string target{};  // Empty: this machine.
  Words sanitizers{};
  bool has_input = false;     // Other than a header, of which nothing is linked.
  bool has_coverage = false;  // -fsanitize=fuzzer or fuzzer-no-link
  bool links_fuzzer = false;  // -fsanitize=fuzzer
};

// Looks into response files too.
Arguments parse_arguments(std::span<const char* const> given);

}  // namespace drts::wrapper
