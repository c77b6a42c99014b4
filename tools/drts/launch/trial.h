// Runs of one program with one input, under conditions that must not change its schedule.
#pragma once

#include "launch/isolation.h"
#include "launch/program_run.h"
#include "launch/repeated_input.h"
#include "launch/runtime_options.h"
#include "support/files.h"

namespace drts::tool {

// One run, and the files that it left.
struct Trial {
  std::string label;
  std::string trace;
  std::string output;
  std::string summary_file;
  ExitStatus status;
  Summary summary;
  std::optional<std::string> bad_ending;
};

class TrialRunner {
 public:
  TrialRunner(const std::vector<std::string>& program, const RuntimeOptions& options)
      : program_(program), options_(options) {}

  // That of every run, unless a recording or a schedule file supplies it.
  std::optional<int64_t> epoch() const;

  // Counts from 0. Every run but the first reuses one set of files.
  Trial run(int64_t index) const;

 private:
  const std::vector<std::string>& program_;
  const RuntimeOptions& options_;
  RepeatedInput input_;  // Before the launcher, so that Ctrl-C works while it is awaited.
  Launcher launcher_{OnStop::kEndProgram};
  TemporaryFolder folder_;
  Isolation isolation_;
};

}  // namespace drts::tool
