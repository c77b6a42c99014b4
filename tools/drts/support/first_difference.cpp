#include "support/first_difference.h"

#include <fstream>

#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

// How much of a long line is shown on each side of the difference.
constexpr size_t kShownBytes = 60;
constexpr int kEnd = std::filebuf::traits_type::eof();

std::filebuf open_for_reading(const std::string& path) {
  std::filebuf file;
  if (file.open(path, std::ios::in | std::ios::binary) == nullptr) {
    throw_errno("cannot read " + quote(path));
  }
  return file;
}

std::string finish_line(std::string text, std::filebuf& file) {
  for (size_t i = 0; i < kShownBytes && file.sgetc() != '\n' && file.sgetc() != kEnd; ++i) {
    text += static_cast<char>(file.sbumpc());
  }
  return printable(text) + (file.sgetc() == kEnd ? "(the end)" : "");
}

}  // namespace

std::optional<LineDifference> first_difference(const std::string& path_a,
                                               const std::string& path_b) {
  std::filebuf a = open_for_reading(path_a);
  std::filebuf b = open_for_reading(path_b);
  int64_t line = 1;
  std::string before;
  for (; a.sgetc() == b.sgetc(); a.sbumpc(), b.sbumpc()) {
    if (a.sgetc() == kEnd) {
      return std::nullopt;
    }
    if (a.sgetc() == '\n') {
      ++line;
      before.clear();
    } else {
      before.erase(0, before.size() == kShownBytes ? 1 : 0) += static_cast<char>(a.sgetc());
    }
  }
  return LineDifference{line, finish_line(before, a), finish_line(before, b)};
}

}  // namespace drts::tool
