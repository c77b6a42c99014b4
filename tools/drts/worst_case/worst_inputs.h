// The search for a harness's worst inputs.
#pragma once

#include <string>
#include <vector>

#include "worst_case/harness_run.h"

namespace drts::tool {

struct WorstCaseSettings {
  int64_t max_ns = 0;
  int64_t max_calls = INT64_MAX;
  int64_t max_length = 256;
  int64_t seed = 0;
  std::string corpus;   // A folder, which libFuzzer reads and adds to.
  std::string samples;  // Another, which it only reads; or empty.
  std::string dictionary;
};

struct WorstInputs {
  int64_t calls = 0;
  // Neither is there if the harness accepted no input. The second comes late in the search.
  std::optional<std::string> most_ticks;
  std::optional<std::string> lowest_rate;
  std::optional<HarnessFault> fault;
  int stop_request = 0;  // The signal that cut the search short, or 0.
};

// Shows its progress on standard error.
WorstInputs find_worst_inputs(const HarnessRunner& runner, const WorstCaseSettings& settings);

struct InputCost {
  int64_t ticks = 0;  // Of the first call in a new process.
  int64_t ns = 0;     // The least of a few later ones.
  int64_t later_ticks = 0;
  std::optional<HarnessFault> fault;

  double rate() const { return static_cast<double>(later_ticks) / static_cast<double>(ns); }
};

InputCost measure_input(const HarnessRunner& runner, const std::string& input);

}  // namespace drts::tool
