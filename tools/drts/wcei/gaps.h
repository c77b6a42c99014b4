// How long each task can count on having the CPU at a time.
#pragma once

#include <map>
#include <span>
#include <string>

#include "profile/profile.h"

namespace drts::tool {

class Gaps {
 public:
  explicit Gaps(std::span<const Profile> profiles);

  // The shortest period of a task that can preempt this one, or infinity. A name that the profiles
  // lack counts as an ordinary task.
  double shortest_ns(const std::string& task) const;

  // The most that b and G should take of each of its slices.
  double room_ns(const std::string& task) const { return shortest_ns(task) / 4; }

 private:
  std::map<std::string, int64_t> lowest_ranks_;
  std::map<int64_t, int64_t> shortest_from_rank_;
};

}  // namespace drts::tool
