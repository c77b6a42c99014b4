// Follows a trace's lock records, to tell whom each wait for a lock was for.
#pragma once

#include <unordered_map>

#include "analysis/timeline.h"

namespace drts::tool {

class LockOwners {
 public:
  // `task` and `site` are the record's, as indices in the timeline.
  void add(const trace::Lock& record, uint32_t task, uint32_t site, const std::string& name,
           Timeline& timeline);

 private:
  // It is forgotten while nobody holds it or waits for it.
  struct Lock {
    std::optional<uint32_t> owner;
    std::vector<size_t> waits_for_unknown;  // A busy slice leaves out some of its locks.
  };

  std::unordered_map<uint64_t, Lock> locks_;
  std::unordered_map<std::string, uint32_t> name_indices_{{"", 0}};
};

}  // namespace drts::tool
