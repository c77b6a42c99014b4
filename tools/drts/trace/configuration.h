// The inputs of a schedule that a trace records: the seed, the model and the counter.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "trace/reader.h"

namespace drts::tool {

class Configuration {
 public:
  // Ignores records of other kinds.
  void add(const Record& record);

  // A line for each setting that differs, such as "seed: 0 in A, 7 in B".
  std::vector<std::string> differences(const Configuration& b) const;

 private:
  void add_weights(std::string_view weights);

  // A setting has several values if the program's objects were built in several ways.
  std::map<std::string, std::set<std::string>> settings_;
};

}  // namespace drts::tool
