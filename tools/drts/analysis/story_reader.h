// Reads the story that `drts explore` told of a failure, from the trace of its replay.
#pragma once

#include <set>
#include <utility>

#include "analysis/timeline.h"

namespace drts::tool {

class StoryReader {
 public:
  explicit StoryReader(Timeline& timeline) : timeline_(timeline) {}

  void add(const trace::Story& record, const std::string& text) {
    using enum trace::Story::Part;
    Timeline::Story& story = timeline_.story;
    if (record.part == kPreemption) {
      preemptions_.emplace(record.task, record.ticks);
    } else if (record.part == kMiss) {
      names_next_incident_ = story.failure == "deadline-miss";
    } else if (record.part == kLine) {
      story.lines.push_back(text);
    } else {
      (record.part == kHash ? story.hash : story.failure) = text;
    }
  }

  // To be called for each incident, as it is read.
  void mark(Timeline::Incident& incident) {
    incident.is_in_story = std::exchange(names_next_incident_, false);
  }

  // To be called once all slices have ended.
  void mark_slices() {
    for (Timeline::Slice& slice : timeline_.slices) {
      slice.is_in_story = trace::is_preemption(slice.reason) &&
                          preemptions_.erase({timeline_.tasks[slice.task].id, slice.ticks}) != 0;
    }
  }

 private:
  Timeline& timeline_;
  std::set<std::pair<uint32_t, int64_t>> preemptions_;  // By a task's id and its ticks.
  bool names_next_incident_ = false;
};

}  // namespace drts::tool
