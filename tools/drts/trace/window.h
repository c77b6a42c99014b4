// A stretch of a run's virtual time.
#pragma once

#include <vector>

#include "support/parameter.h"

namespace drts::tool {

// The value of an option that is a virtual time, in ns. Throws Error.
int64_t time_of(const std::string& name, const std::string& text);

// A reader widens it to the switch before it, and to the first event after it.
struct Window {
  int64_t from_ns = 0;
  int64_t to_ns = INT64_MAX;

  bool is_whole() const { return from_ns == 0 && to_ns == INT64_MAX; }

  // `others`, and the options that set this.
  std::vector<Parameter> with_options(std::vector<Parameter> others);
};

}  // namespace drts::tool
