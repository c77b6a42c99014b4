// The files that a search writes.
#pragma once

#include "explore/explorer.h"
#include "model/functions.h"

namespace drts::tool::explore {

// What a run needs besides its plan.
struct Setup {
  std::vector<std::string> program;
  std::vector<std::pair<std::string, std::string>> options;  // Named in Schedule::kOptionNames.
  std::optional<Functions> model;
  std::string recording;  // As the user gave it; empty if there is none.
};

struct Result {
  std::string name;  // The program and the shard, as the name of the test case.
  Strategy strategy = Strategy::kMix;
  int64_t runs = 0;
  double seconds = 0;
  const Finding* finding = nullptr;
  std::string report{};  // All that was printed.
};

// `path` is where the text is to go.
std::string schedule_text(const Setup& setup, const Finding& finding, const std::string& path);
std::string result_text(const Result& result);
std::string junit_text(const Result& result);

}  // namespace drts::tool::explore
