// Builds, measures and fits: from a build command to prices and a model.
#pragma once

#include <set>

#include "analysis/timeline.h"
#include "drts/format/prices.h"
#include "wcei/fit.h"

namespace drts::tool {

struct TuneRequest {
  std::vector<std::string> build;
  std::vector<std::string> program;
  std::string options;  // As DRTS_OPTIONS. Of a model, only the quantum, the tolerance and the
                        // deadlines count.
  std::string input = "/dev/null";
  uint32_t runs = 7;
  int64_t spread_ns = 7 * kNsPerSecond;  // As in ProfileRequest.
  FitOptions fit;

  std::optional<Prices> earlier;      // To start from.
  std::set<std::string> aside;        // The functions that are to run aside.
  std::vector<Profile> measurements;  // Of other inputs and machines, for the prices to fit too.
};

struct Tuning {
  Prices prices;
  Functions model;
  Profile measurement;              // Of the build that tallies.
  Profile profile;                  // Of the program as it is left.
  Timeline run;                     // One more run of that, under the model.
  std::vector<std::string> faults;  // Of the model, as fit_faults gives them.
  uint32_t runs = 0;
};

// Shows its progress, and leaves the program built with the prices. Throws Error and Interrupted.
Tuning tune(TuneRequest request);

}  // namespace drts::tool
