// The WCEI functions of a model file, or those that a trace recorded.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "drts/format/units.h"

namespace drts::tool {

class Functions {
 public:
  // What a run has with these values of --model and --rate. Throws Error for a bad file.
  static Functions of_run(const std::optional<std::string>& model, std::optional<int64_t> rate);

  // An empty name stands for all.
  void add(const std::string& task, const std::string& phase, Wcei wcei);

  // As Model::find.
  Wcei find(const std::string& task, const std::string& phase) const;

  // The task and the phase of each.
  std::vector<std::pair<std::string, std::string>> keys() const;

  friend bool operator==(const Functions&, const Functions&) = default;

  VirtualTime quantum;

 private:
  std::map<std::pair<std::string, std::string>, Wcei> entries_;
};

}  // namespace drts::tool
