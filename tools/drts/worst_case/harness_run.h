// Runs a harness that was built with -fsanitize=fuzzer, and watches over it.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "drts/abi/worst_case.h"
#include "launch/launcher.h"
#include "support/files.h"

namespace drts::tool {

struct HarnessLimits {
  int64_t call_ns = 0;
  int64_t memory_bytes = 0;
};

struct HarnessFault {
  std::string kind;         // "crash", "hang" or "out-of-memory"
  std::string description;  // "was killed by SIGSEGV"
  std::string input;
};

std::string bytes_of(const worst_case::Input& input);

class HarnessRunner {
 public:
  HarnessRunner(const Launcher& launcher, std::vector<std::string> program, std::string options,
                HarnessLimits limits);
  HarnessRunner(const HarnessRunner&) = delete;
  HarnessRunner& operator=(const HarnessRunner&) = delete;
  ~HarnessRunner();

  // Has the request before a run, and the results after it.
  worst_case::Board& board() const { return *board_; }

  // Calls `on_watch` about 100 times a second. Gives the fault, if an input caused one. Throws
  // Interrupted, and Error if the program is no harness or fails between inputs.
  std::optional<HarnessFault> run(const std::function<void()>& on_watch = {}) const;

  // The last lines that the latest run wrote to standard error, printable and indented.
  std::string last_messages() const;

 private:
  const Launcher& launcher_;
  std::vector<std::string> program_;
  std::string options_;
  HarnessLimits limits_;
  TemporaryFolder folder_;
  worst_case::Board* board_ = nullptr;
};

}  // namespace drts::tool
