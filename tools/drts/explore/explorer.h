// Drives a search: the default run, the runs that Search chooses, and the shrinking of a failure.
#pragma once

#include <set>
#include "explore/explanation.h"
#include "explore/failure.h"
#include "explore/runner.h"

namespace drts::tool::explore {

class Search;

struct Finding {
  Plan plan;
  Run run;
  Failure failure;
  Explanation explanation{};
  int64_t run_number = 0;  // Of the search.
  double seconds = 0;
};

class Explorer {
 public:
  Explorer(const Settings& settings, Runner& runner) : settings_(settings), runner_(runner) {}

  // Adds the first run with each distinct failure, up to Settings::failures. Throws Error if the
  // program cannot be searched at all.
  void search(std::vector<Finding>& findings);

  // Replaces the finding with one that fails in the same way with as few departures as can be
  // found, and fills in its explanation.
  void shrink(Finding& finding);

  // The runs of the search so far, and the most that this shard may make.
  int64_t runs() const { return runs_; }
  int64_t share() const;

  // Whether the search has stopped because it had nothing more to try.
  bool is_exhausted() const { return is_exhausted_; }
  std::optional<int64_t> refused_delay_ns() const { return refused_delay_ns_; }
  const Run& default_run() const { return default_run_; }
  // The tasks of the default run that had the CPU in no run.
  const std::set<uint32_t>& idle_tasks() const { return idle_tasks_; }
  // The first that was stuck in a run, although it is not by default.
  const std::string& stuck_task() const { return stuck_task_; }
  bool has_observed_only_start() const { return has_observed_only_start_; }
  // Whether any run wrote more than was read.
  bool has_cut_output() const { return has_cut_output_; }

 private:
  Plan with_limits(Plan plan) const;
  std::pair<Plan, Run> run_alone(Plan plan);
  Run observe(Plan plan, int64_t& runs);
  std::optional<Finding> run_default();
  std::optional<Finding> drive(Search& search, int64_t& runs, int64_t most, const Failure* like);
  bool adopt_if_alike(Finding& finding, Plan plan);
  void drop_departures(Finding& finding);
  void join_switches(Finding& finding);
  void aim_again(Finding& finding, bool is_confined);
  void note_repeatability(const Run& run);
  void note_reach(const Run& run);
  bool is_same(const Failure& a, const Failure& b) const;

  const Settings& settings_;
  Runner& runner_;
  Clock::time_point began_ = Clock::now();
  int64_t runs_ = 0;
  int64_t shrinking_runs_ = 0;
  bool has_default_run_ = false;
  int64_t tick_scale_ = 1;  // For the limits of a run. A build with prices has finer ticks.
  bool is_exhausted_ = false;
  bool has_warned_ = false;
  bool has_observed_only_start_ = false;
  bool has_cut_output_ = false;
  std::optional<int64_t> refused_delay_ns_;
  Run default_run_;
  std::set<uint32_t> idle_tasks_;
  std::string stuck_task_;
  std::set<std::string> known_failures_;  // Their signatures.
};

}  // namespace drts::tool::explore
