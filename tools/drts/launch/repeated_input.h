#pragma once

#include <sys/types.h>

#include <optional>

#include "support/files.h"

namespace drts::tool {

// This process's standard input, for several runs to read in turn. A pipe is first read to its end.
// A terminal counts as empty, since nobody could type the same thing at the same time twice.
class RepeatedInput {
 public:
  // With a path, that file takes its place.
  explicit RepeatedInput(const std::optional<std::string>& path = std::nullopt);

  // A descriptor that is at the start of the input.
  int rewind() const;

 private:
  FileDescriptor file_;
  off_t start_;
};

}  // namespace drts::tool
