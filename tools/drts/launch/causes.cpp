#include "launch/causes.h"

#include <algorithm>
#include <cctype>

#include "support/diagnostics.h"
#include "support/parameter.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

// So "read" does not waive "pread".
bool has_words(const std::string& cause, const std::string& words) {
  const auto is_edge = [&](size_t at) {
    return at >= cause.size() ||
           (std::isalnum(static_cast<unsigned char>(cause[at])) == 0 && cause[at] != '_');
  };
  for (size_t at = cause.find(words); at != std::string::npos; at = cause.find(words, at + 1)) {
    if ((at == 0 || is_edge(at - 1)) && is_edge(at + words.size())) {
      return true;
    }
  }
  return false;
}

}  // namespace

void Causes::waive(const std::string& words) {
  if (trim(words).empty()) {
    refuse_value("waive", words, "a word or some words of a cause");
  }
  waivers_.push_back(words);
}

void Causes::add(const Trial& trial) {
  for (const std::string& cause : trial.summary.unrepeatable) {
    const bool is_waived = std::ranges::any_of(
        waivers_, [&](const std::string& words) { return has_words(cause, words); });
    if (!is_waived && !any_stands()) {
      first_label_ = trial.label;
    }
    if (auto& list = is_waived ? waived_ : standing_; std::ranges::count(list, cause) == 0) {
      list.push_back(cause);
    }
  }
}

std::string Causes::report() const {
  std::string text = waived_.empty() ? "" : "Waived:\n  " + join(waived_, "\n  ") + "\n";
  if (any_stands()) {
    text +=
        "The program is not repeatable (" + first_label_ + "):\n  " + join(standing_, "\n  ") +
        "\nIf a cause does not matter to it, give its call, or some of its words, to --waive.\n";
  }
  return text;
}

void Causes::warn_of_idle_waivers() const {
  for (const std::string& words : waivers_) {
    if (std::ranges::none_of(waived_,
                             [&](const std::string& cause) { return has_words(cause, words); })) {
      print_warning("no cause has " + quote(words) + " in it, so that waives nothing");
    }
  }
}

}  // namespace drts::tool
