// Profiles that a test writes down interval by interval.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "profile/profile.h"

namespace drts::tool {

class MadeProfile {
 public:
  static constexpr int64_t kPollBound = 2048;

  explicit MadeProfile(uint32_t runs = 1) {
    profile_.path = "made.profile";
    profile_.runs = runs;
    profile_.quantum_ns = kNsPerMs;
    profile_.tolerance_ns = kNsPerMs;
    profile_.counters.emplace_back().poll_bound = kPollBound;
  }

  uint32_t task(const std::string& name) {
    const auto id = static_cast<uint32_t>(profile_.tasks.size());
    profile_.tasks.push_back({.id = id, .name = name});
    return id;
  }

  // The next interval begins a slice of this task.
  MadeProfile& slice(uint32_t task, int64_t latency_ns = 0) {
    next_.task = task;
    profile_.latencies.insert(profile_.latencies.end(), profile_.runs, latency_ns);
    return mark(profile::kBeginsSlice);
  }

  MadeProfile& mark(profile::Mark mark) {
    next_.marks |= mark;
    return *this;
  }

  MadeProfile& phase(const std::string& name) {
    next_.phase = index_in(profile_.phases, name, [&](const auto& p) { return p == name; });
    return *this;
  }

  MadeProfile& at(uint32_t line, const std::string& file = "/src/app.c") {
    next_.site = index_in(profile_.sites, {file, line},
                          [&](const auto& s) { return s.line == line && s.file == file; });
    return *this;
  }

  MadeProfile& add(int64_t ticks, const std::vector<int64_t>& times) {
    next_.ticks = ticks;
    profile_.intervals.push_back(next_);
    profile_.times.insert(profile_.times.end(), times.begin(), times.end());
    next_.marks = 0;
    return *this;
  }

  MadeProfile& repeat(int count, int64_t ticks, int64_t ns) {
    for (int i = 0; i < count; ++i) {
      add(ticks, std::vector<int64_t>(profile_.runs, ns));
    }
    return *this;
  }

  Profile& get() { return profile_; }

 private:
  template <typename T, typename Matches>
  static uint32_t index_in(std::vector<T>& list, const T& value, Matches matches) {
    const auto index = static_cast<uint32_t>(std::ranges::find_if(list, matches) - list.begin());
    if (index == list.size()) {
      list.push_back(value);
    }
    return index;
  }

  Profile profile_;
  Profile::Interval next_;
};

}  // namespace drts::tool
