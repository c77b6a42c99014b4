// A model's WCEI functions: those of a file, of a fit, or that a trace recorded.
#pragma once

#include <map>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>

#include "drts/format/count_id.h"
#include "drts/format/units.h"
#include "model/timings.h"

namespace drts::tool {

// A task's name and a phase's. An empty one stands for all.
using ModelKey = std::pair<std::string, std::string>;

class Functions {
 public:
  // What a run has with these values of --model and --rate. Throws Error for a bad file.
  static Functions of_run(const std::optional<std::string>& model, std::optional<int64_t> rate);

  void add(const std::string& task, const std::string& phase, Wcei wcei);
  // As Model::find.
  Wcei find(const std::string& task, const std::string& phase) const;
  const std::map<ModelKey, Wcei>& entries() const { return entries_; }

  // Whether they give the same schedules. The tolerance and the timings do not affect those.
  friend bool operator==(const Functions& a, const Functions& b) {
    return a.quantum == b.quantum && a.entries_ == b.entries_;
  }

  VirtualTime quantum;  // 0 if it is not known, and then neither is the tolerance.
  RealTime tolerance;
  Timings timings;
  CountId fitted_to;

 private:
  std::map<ModelKey, Wcei> entries_;
};

// The top object of a model file. Every a and b is spelt out, so nothing is inherited.
nlohmann::ordered_json model_json(const Functions& functions);

}  // namespace drts::tool
