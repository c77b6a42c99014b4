#include "profile/profile.h"

#include <algorithm>
#include <cinttypes>
#include <map>

#include "support/strings.h"
#include "trace/configuration.h"

namespace drts::tool {
namespace {

Configuration counters_of(const Profile& profile) {
  Configuration configuration;
  for (const Profile::Counter& counter : profile.counters) {
    configuration.add({trace::Counter{counter.counter_version, counter.poll_bound, counter.counter,
                                      counter.preempt},
                       counter.weights});
  }
  return configuration;
}

}  // namespace

std::vector<std::string_view> Profile::shown_names() const {
  std::vector<std::string_view> names(tasks.size());
  std::map<uint32_t, std::string_view> next_names;  // By id.
  for (size_t i = tasks.size(); i-- > 0;) {
    const Task& task = tasks[i];
    const bool is_unnamed = task.name == (task.id == 0 ? "main" : format("task-%" PRIu32, task.id));
    names[i] = is_unnamed && next_names.contains(task.id) ? next_names[task.id]
                                                          : std::string_view(task.name);
    next_names[task.id] = names[i];
  }
  return names;
}

int64_t Profile::poll_bound() const {
  uint32_t bound = 0;
  for (const Counter& counter : counters) {
    bound = std::max(bound, counter.poll_bound);
  }
  return bound;
}

CountId Profile::count_id() const {
  const auto is_like_first = [&](const Counter& counter) {
    return counter.weights == counters.front().weights;
  };
  return !counters.empty() && std::ranges::all_of(counters, is_like_first)
             ? CountId::of(counters.front().weights)
             : CountId{};
}

int64_t median_of_runs(std::span<const int64_t> values) {
  std::array<int64_t, profile::kMaxRuns> copy;
  int64_t* const middle = copy.data() + values.size() / 2;
  std::nth_element(copy.data(), middle, std::ranges::copy(values, copy.data()).out);
  return *middle;
}

std::optional<std::string> why_mismatched(const Profile& a, const Profile& b) {
  const std::vector<std::string> lines = counters_of(a).differences(counters_of(b));
  if (lines.empty()) {
    return std::nullopt;
  }
  return "the profiles " + quote(a.path) + " (A) and " + quote(b.path) +
         " (B) do not match, as their programs count ticks in different ways:\n  " +
         join(lines, "\n  ") + "\n  build both programs with the same --drts options";
}

}  // namespace drts::tool
