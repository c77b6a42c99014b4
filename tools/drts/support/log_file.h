// Keeps what a program prints out of sight, until it fails.
#pragma once

#include <string>

#include "support/files.h"

namespace drts::tool {

class LogFile {
 public:
  explicit LogFile(const std::string& path);

  int descriptor() const { return file_.get(); }

  // Empties the file if it has grown large.
  void limit_size() const;

 private:
  FileDescriptor file_;
};

// The end of a file, to append to a message: each line is printable, and starts on a new one.
std::string last_lines(const std::string& path);

}  // namespace drts::tool
