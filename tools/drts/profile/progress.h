// Tells how far the runs of a profile have come: on a terminal in one line that is rewritten, and
// elsewhere in a line for each run.
#pragma once

#include <cstdint>

namespace drts::tool {

class Progress {
 public:
  Progress(uint32_t runs, bool shown);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { finish(); }

  void begin_first_run();
  void begin_run(uint32_t index);
  void update();
  void finish();

 private:
  enum class Stage : uint8_t { kSilent, kFirstRun, kTiming };

  void print_run() const;

  uint32_t runs_;
  bool shown_;
  bool on_terminal_;
  Stage stage_ = Stage::kSilent;
  uint32_t index_ = 0;
  double began_ = 0;        // The stage, in seconds.
  double run_seconds_ = 0;  // The mean of the timed runs so far.
  double printed_ = 0;
};

}  // namespace drts::tool
