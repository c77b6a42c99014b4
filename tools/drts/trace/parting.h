// Finds the first place where two runs' counts part, which may be long before their schedules do.
#pragma once

#include <deque>
#include <unordered_map>

#include "trace/schedule.h"

namespace drts::tool {

class PartingFinder {
 public:
  PartingFinder(const ScheduleReader& a, const ScheduleReader& b) : a_(a), b_(b) {}

  // Takes the step that each reader gave last. Returns whether they, and all before, agree.
  bool compare(const Step& a, const Step& b);

  // Whole lines. Empty while the steps agree, and also if a trace ended before they differed.
  const std::string& report() const { return report_; }

 private:
  // Where a task was lately, in both runs.
  struct History {
    std::deque<Place> recent;
    std::optional<Place> last_in_program;  // Of the earlier ones: the last not in a system header.
  };

  void remember(const Place& place);
  std::string show_history(uint32_t task) const;
  std::string show_step(const char* side, const ScheduleReader& reader, const Step& step) const;

  const ScheduleReader& a_;
  const ScheduleReader& b_;
  std::unordered_map<uint32_t, History> histories_;
  bool finished_ = false;
  std::string report_;
};

}  // namespace drts::tool
