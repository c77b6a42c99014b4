// One run of a drts program, and the summary that it left.
#pragma once

#include <optional>

#include "launch/launcher.h"
#include "summary/summary.h"

namespace drts::tool {

struct ProgramRun {
  Termination termination;
  std::optional<Summary> summary;
  std::string why_no_summary;  // A message, if there is none.
};

// Has the runtime write its summary to `summary_path`, which is removed first, so that an old
// summary cannot pass for this run's. Throws Error if the program has no drts runtime in it.
ProgramRun run_program(const Launcher& launcher, const std::vector<std::string>& program,
                       const std::string& options, const std::string& summary_path,
                       const Streams& streams = {}, const std::function<bool()>& is_enough = {});

// Copies the run's summary to `output`, unless that is empty. If there is no summary, it warns. It
// throws Error instead if one was asked for and the program's status would show no failure.
void deliver_summary(const ProgramRun& run, const std::string& summary_path,
                     const std::string& output);

}  // namespace drts::tool
