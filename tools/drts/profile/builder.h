// Puts a profile together from the traces of its runs.
#pragma once

#include <map>
#include <unordered_map>

#include "profile/call_tree.h"
#include "profile/profile.h"
#include "profile/tally_reader.h"
#include "trace/reader.h"

namespace drts::tool {

// Throws the Error for a run that is too long for a profile.
[[noreturn]] void refuse_long_run(const std::string& why);

class ProfileBuilder {
 public:
  // Reads the trace of the run that chose the intervals. Throws Error if it has none, or too many.
  ProfileBuilder(const std::string& first_trace, uint32_t runs);

  CountId count_id() const { return profile_.count_id(); }

  // The bytes of the file for the runtime's `plan` option.
  std::string take_plan() { return std::move(plan_); }

  // Takes the times of the next run. Returns false if its intervals are not those of the first.
  bool add_run(const std::string& trace);

  // The same for a run with the `tally` option, whose times are of no use.
  bool add_tallies(const std::string& trace) { return read_tallies(trace, profile_); }

  // `replayed`: the timed runs took their inputs from the first.
  Profile finish(bool find_frames, bool replayed);

 private:
  struct TaskState {
    Profile::Task latest;
    std::optional<uint32_t> entry;  // Unset until it has run under its latest name.
    uint32_t phase = 0;
    bool has_waited = false;  // At the end of its last slice.
  };

  void add(const Record& record, const TraceReader& reader);
  void add_task(const trace::Task& task, const std::string& name);
  void add_interval(const trace::Interval& interval, std::string_view call_chain,
                    const TraceReader& reader);
  uint32_t site_index(const std::string& file, uint32_t line);
  uint32_t site_index(uint64_t site, const TraceReader& reader);
  uint32_t call_index(uint64_t site, const std::string& function, const TraceReader& reader);
  void add_time_of_inputs();

  Profile profile_;
  std::string plan_;
  CallTree calls_;
  size_t slices_ = 0;
  uint32_t runs_added_ = 0;
  bool ended_ = false;
  uint32_t next_call_ = 0;
  std::vector<std::pair<size_t, int64_t>> live_times_;  // Of the intervals that took an input.
  std::vector<int64_t> aside_times_;                    // `runs` for each part.
  std::map<std::pair<std::string, uint32_t>, uint32_t> call_indices_;

  std::unordered_map<uint32_t, TaskState> tasks_;
  std::unordered_map<std::string, uint32_t> phases_{{"", 0}};
  std::unordered_map<uint64_t, uint32_t> sites_by_id_{{0, 0}};
  std::map<std::pair<std::string, uint32_t>, uint32_t> sites_{{{"", 0}, 0}};
};

}  // namespace drts::tool
