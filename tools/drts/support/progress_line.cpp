#include "support/progress_line.h"

#include <unistd.h>

#include <cstdio>
#include <utility>

namespace drts::tool {

ProgressLine::ProgressLine() : is_on_terminal_(isatty(STDERR_FILENO) != 0) {}

double ProgressLine::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - began_).count();
}

void ProgressLine::show(const std::string& text) {
  clear();
  std::fprintf(stderr, "==drts== %s%s", text.c_str(), is_on_terminal_ ? "" : "\n");
  must_clear_ = is_on_terminal_;
}

void ProgressLine::clear() {
  if (std::exchange(must_clear_, false)) {
    std::fputs("\r\033[K", stderr);
  }
}

}  // namespace drts::tool
