// The command line of `drts explore`.
#pragma once

#include "explore/outputs.h"
#include "launch/runtime_options.h"

namespace drts::tool::explore {

class Request {
 public:
  // The options. Parsing them fills this object.
  std::vector<Parameter> parameters();

  // Fills in what depends on several options, and reads the model. Throws Error.
  void complete();

  // Then, for firmware with live devices: makes the recording that --replay would have named.
  void record_firmware(const Launcher& launcher);
  // Puts that recording, if there is one, where the schedule file names it.
  void save_own_recording() const;

  // Comes after that, and again if isolation has been given up.
  void settle_isolation();

  Settings settings;
  Setup setup;
  std::string run_options;  // The DRTS_OPTIONS of the search's runs.
  // The DRTS_OPTIONS of the run that confirms a failure, without `schedule`.
  std::string replay_options;
  std::string shard_name;  // As it was given; empty if there is none.
  std::string output;
  std::optional<std::string> junit;
  std::optional<std::string> json;
  bool is_isolated = false;  // Or a replay.
  int64_t jobs = 0;          // 0 leaves it to the Runner.
  int64_t timeout_ns = 60 * kNsPerSecond;
  bool is_quiet = false;

 private:
  void set_shard(const std::string& text);
  void set_checks(const std::string& text);
  void set_slowdown(const std::string& text);
  void read_model(const Options& options);
  void read_recording(const Options& options);
  void replay_in_every_run(const std::string& path);

  RuntimeOptions runtime_options_;
  std::optional<TemporaryFolder> folder_;
  std::optional<std::string> own_recording_;  // In that folder.
  bool may_isolate_ = false;
  int64_t runs_ = 0;
  int64_t max_ticks_ = 0;
  bool has_slowdown_ = false;
};

}  // namespace drts::tool::explore
