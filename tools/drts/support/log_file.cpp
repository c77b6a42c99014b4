#include "support/log_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <vector>

#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {

LogFile::LogFile(const std::string& path)
    : file_(open_file(path, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND)) {}

void LogFile::limit_size() const {
  constexpr off_t kLargest = 1 << 20;
  if (lseek(file_.get(), 0, SEEK_END) > kLargest && ftruncate(file_.get(), 0) != 0) {
    throw_errno("cannot empty a temporary file");
  }
}

std::string last_lines(const std::string& path) {
  constexpr std::streamoff kMostBytes = 4096;
  constexpr size_t kMostLines = 12;
  std::ifstream file(path, std::ios::ate);
  file.seekg(std::max<std::streamoff>(file.tellg() - kMostBytes, 0));
  std::vector<std::string> lines;
  for (std::string line; std::getline(file, line);) {
    lines.push_back("\n  " + printable(line));
  }
  lines.erase(lines.begin(),
              lines.end() - static_cast<ptrdiff_t>(std::min(lines.size(), kMostLines)));
  return join(lines, "");
}

}  // namespace drts::tool
