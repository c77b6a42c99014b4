// Why some runs may not repeat, and which of those causes the user accepts.
#pragma once

#include "launch/trial.h"

namespace drts::tool {

class Causes {
 public:
  // Accepts each cause that has these whole words in it. Throws Error if there are none.
  void waive(const std::string& words);

  void add(const Trial& trial);

  bool any_stands() const { return !standing_.empty(); }

  // Empty if there was no cause.
  std::string report() const;
  void warn_of_idle_waivers() const;

 private:
  std::vector<std::string> waivers_;
  std::vector<std::string> waived_;
  std::vector<std::string> standing_;
  std::string first_label_;  // Of the first run with a cause that stands.
};

}  // namespace drts::tool
