// What a tool runs: a QEMU command, its image, and the files that the runtime's options name. It
// gives the plan of each run.
#pragma once

#include <memory>

#include "drts/format/schedule.h"
#include "firmware/recording.h"
#include "firmware/run.h"

namespace drts::tool::firmware {

// Throws Error for an option that firmware cannot have, and for a bad file.
class Subject {
 public:
  Subject(const std::vector<std::string>& words, const Options& options);

  const QemuCommand& command() const { return command_; }
  const Image& image() const { return image_; }
  // With those that a schedule file sets.
  const Options& options() const { return options_; }
  // Null unless the options name one.
  const Schedule* schedule() const { return schedule_.get(); }

  Plan plan(uint64_t seed) const;

  // A replay that has not ended as its recording did becomes a failure, and says so.
  void judge(Outcome& outcome, const Contexts& contexts) const;

 private:
  void read_model();
  void check_replay_options(const Recording& recording) const;
  void learn_inputs();

  QemuCommand command_;
  Image image_;
  Options options_;
  fw::Settings settings_;
  std::unique_ptr<Schedule> schedule_;
  std::optional<Recording> recording_;
  std::optional<Inputs> inputs_;
};

}  // namespace drts::tool::firmware
