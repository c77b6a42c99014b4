// The two kinds of file that `drts replay` takes. The runtime reads them in full.
#pragma once

#include <optional>
#include <string>

namespace drts::tool {

struct ReplayFile {
  struct Failure {
    int code = 0;  // As a shell would report it.
    std::string hash;
  };

  // The runtime's option for such a file.
  const char* option() const { return is_recording ? "replay" : "schedule"; }

  bool is_recording = false;
  std::optional<Failure> failure{};
};

// Tells a recording from a schedule by its content. Throws Error for anything else.
ReplayFile read_replay_file(const std::string& path);

}  // namespace drts::tool
