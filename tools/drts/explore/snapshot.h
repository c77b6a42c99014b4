// The tool's part of a snapshot: the report up to there, and the private files as they were then.
#pragma once

#include "explore/folder_image.h"
#include "explore/run.h"

namespace drts::tool::explore {

class Snapshot {
 public:
  // False for a plan that no snapshot serves, or that is not worth one.
  static bool could_serve(const Plan& plan);

  // For the run that has just stopped.
  explicit Snapshot(const wire::Exchange& exchange);
  // `folders` is its sandbox's, or empty if it has none yet. Returns whether it could.
  bool save_files(const std::vector<std::string>& folders);

  // Whether the plan's run is the default one up to the snapshot.
  bool serves(const Plan& plan) const;

  // Each comes before a run. Returns whether it could.
  bool restore_files() const { return !files_ || files_->restore(); }
  void restore(wire::Exchange& exchange) const;

  std::string folder() const { return files_ ? files_->folder() : ""; }

 private:
  bool is_ahead(uint32_t task, Point point) const;

  uint64_t seed_;
  Run start_;
  std::optional<FolderImage> files_;
};

}  // namespace drts::tool::explore
