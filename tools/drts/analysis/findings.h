// The results of `drts analyze`, as text and as JSON.
#pragma once

#include "analysis/response_times.h"
#include "analysis/traced_tasks.h"

namespace drts::tool {

enum class Verdict : uint8_t { kSchedulable, kMayMiss, kMissed, kNoDeadline };
inline constexpr std::array<std::string_view, 4> kVerdictNames{"schedulable", "may miss", "missed",
                                                               "no deadline"};

std::optional<std::string> why_not_analyzable(const Timeline& timeline, const TracedTasks& traced);

struct Findings {
  struct Task {
    bool fails() const { return verdict == Verdict::kMayMiss || verdict == Verdict::kMissed; }

    TaskBound bound;
    Verdict verdict = Verdict::kNoDeadline;
    std::optional<Observation> seen;
    std::optional<double> real_share;  // Of the CPU, at the rates that a profile measured.
  };

  // A run's virtual time, and the shares of it that determinism took.
  struct Run {
    int64_t from = 0;
    int64_t duration = 0;
    double busy = 0;
    double switching = 0;
    double budget_idle = 0;
    // What the ticks were charged beyond their real time in a profile. It may be negative.
    std::optional<double> surplus{};
  };

  // What several virtual CPUs ask of the real one.
  struct RealCpu {
    bool keeps_up() const { return !lag.is_infinite() && late_tasks.empty(); }

    double share = 0;                     // Of its time, at worst.
    VirtualTime lag;                      // The most that real time can be past virtual time.
    std::vector<std::string> late_tasks;  // Those that the lag can take past their deadlines.
  };

  explicit Findings(TaskSet task_set);

  // `same_model` is false if the task set uses another model than the traced run did. The run's
  // response times and virtual misses then do not affect the verdicts. Throws Error if the trace is
  // not analyzable.
  Findings(const Timeline& timeline, const TracedTasks& traced, bool same_model);

  // Warns of a model that was fitted to another program, or to an earlier state of this one.
  void note_unused(const Functions& functions, const Timeline& timeline);

  // Whether all is well: no task may miss, and there is no fault.
  bool all_schedulable() const;

  // Sums over the tasks.
  double work_share() const;
  double overhead_share() const;
  std::optional<double> real_share() const;

  TaskSet set;
  std::vector<Task> tasks;  // In the order of the set's.
  std::optional<Run> run;
  std::optional<RealCpu> real_cpu;
  // Whole, printable sentences. Any fault makes the task set not schedulable.
  std::vector<std::string> notes;
  std::vector<std::string> faults;

 private:
  void judge_run_of(size_t index, const Timeline& timeline, const Observation& seen,
                    bool same_model);
};

// Rounded up to a microsecond, so that an upper bound remains one. Exact below 10 us.
std::string bound_text(VirtualTime time, const char* if_infinite = "-");

std::string as_text(const Findings& findings);
std::string as_json(const Findings& findings);

// A file that TaskSet::read takes.
std::string as_json(const TaskSet& set);

}  // namespace drts::tool
