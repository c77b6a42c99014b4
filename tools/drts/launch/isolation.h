// Lets each of a command's runs start from the same files and shared memory, with the same ids.
#pragma once

#include <string>

#include "launch/launcher.h"
#include "support/files.h"

namespace drts::tool {

inline constexpr const char* kIsolateHelp =
    "Keep each run's changes to files and shared memory from the next. Default: on.";

// Thrown when an isolated run has come to start another process, which would not see its files.
struct NeedsLiveFiles {};

// The private files of one run at a time.
class Isolation {
 public:
  // Unless `options` say whether to isolate, or record the run for peers to reach it.
  static bool suits(const std::string& options);

  std::string apply(const std::string& options) const;

  // The folders of the runs that have changed a file.
  std::vector<std::string> run_folders() const;

  // Comes after each run, and removes those but for `spared`. Throws NeedsLiveFiles.
  void finish(const ExitStatus& status, std::string_view spared = {}) const;

 private:
  TemporaryFolder folder_;
  mutable bool is_applied_ = false;
};

// From now on no run of this command is isolated.
void give_up_isolation();

// Gives work(), from its start again if that needs the live files.
template <typename Work>
auto isolated_if_possible(Work work) {
  try {
    return work();
  } catch (const NeedsLiveFiles&) {
    give_up_isolation();
    return work();
  }
}

}  // namespace drts::tool
