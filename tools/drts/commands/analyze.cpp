// drts analyze: can every task meet its deadline?
#include <cstdio>

#include "analysis/judgement.h"
#include "analysis/same_program.h"
#include "analysis/timeline_reader.h"
#include "commands/command.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/overwrite.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

void apply_timings(const Timings& timings, TaskSet& set) {
  for (TaskSet::Task& task : set.tasks) {
    const auto found = timings.find(task.name);
    if (found == timings.end()) {
      continue;
    }
    const auto [period, deadline] = found->second;
    // A rate-monotonic task declared its own period, which sets its priority, so the model can only
    // tighten its deadline.
    if (task.policy == TaskSet::Policy::kRateMonotonic) {
      task.deadline = std::min(task.deadline, deadline);
      continue;
    }
    task.deadline = deadline;
    if (period.value != 0 && !task.is_endless() && period != task.period) {
      task.period = period;
      task.jitter = task.min_gap = task.sleep = {};
    }
  }
}

class Analyze : public Command {
 public:
  Usage usage() override {
    return {
        .name = "analyze",
        .purpose = "Bound each task's response time, and say whether it meets its deadline.",
        .example = "drts analyze run.trace --model model.json",
        .exit_status =
            "0 if all is well, 1 if a deadline may be missed or the run failed, 2 for a bad file.",
        .parameters = window_.with_options({
            {"INPUT", "", "A file that --trace wrote, or a task-set file.",
             [this](const std::string& path) { input_ = path; }},
            {"--model", "FILE",
             "Take every a and b, the quantum and any deadlines from this model.",
             [this](const std::string& path) { model_ = path; }},
            {"--rate", "TICKS_PER_NS", "Scale that model, or the default one, to this rate.",
             [this](const std::string& text) { set_rate(text); }},
            {"--profile", "FILE",
             "Hold the model against this profile, and count its long library calls as blocking.",
             [this](const std::string& path) { profile_ = path; }},
            {"-o,--output", "FILE", "Write the task set, to edit and analyze again.",
             [this](const std::string& path) { output_ = path; }},
            {"--json", "", "Print JSON, with times in ns.",
             [this](const std::string&) { json_ = true; }},
        })};
  }

  int execute() override {
    if (output_) {
      check_is_no_input(*output_, {input_, model_, profile_});
    }
    std::optional<Functions> functions;
    if (model_ || rate_) {
      functions = Functions::of_run(model_, rate_);
    }
    const Findings findings = is_trace(input_) ? from_trace(functions) : from_file(functions);
    if (output_) {
      replace_file(*output_, as_json(findings.set));
    }
    std::fputs((json_ ? as_json(findings) : as_text(findings)).c_str(), stdout);
    return findings.all_schedulable() ? 0 : kExitNotSchedulable;
  }

 private:
  void set_rate(const std::string& text) {
    rate_ = parse_rate(text);
    if (!rate_) {
      refuse_value("rate", text, kRateSyntax);
    }
  }

  Findings from_trace(const std::optional<Functions>& functions) const {
    const Timeline timeline =
        read_timeline(input_, functions ? functions->timings : Timings{}, window_);
    const Functions& used = functions ? *functions : timeline.functions;
    check_model_fits(used, timeline);
    std::optional<Profile> profile;
    if (profile_) {
      profile = read_profile_for(timeline, *profile_);
    }
    return judge_run(timeline, used, profile ? &*profile : nullptr).findings;
  }

  Findings from_file(const std::optional<Functions>& functions) const {
    TaskSet set;
    if (Problem problem; !set.read(input_.c_str(), problem)) {
      const bool is_piped_trace = problem.view().ends_with("it is a trace");
      throw Error(printable(problem.view()) +
                  (is_piped_trace ? ", which must be a regular file" : ""));
    }
    if (!window_.is_whole()) {
      throw Error("--from and --to need a trace, and " + quote(input_) + " is a task set");
    }
    if (functions) {
      set.quantum = functions->quantum;
      for (TaskSet::Task& task : set.tasks) {
        for (TaskSet::Phase& phase : task.phases) {
          phase.wcei = functions->find(task.name, phase.name);
        }
      }
      apply_timings(functions->timings, set);
    }
    const auto profile = profile_ ? std::optional(read_profile(*profile_)) : std::nullopt;
    return judge_set(std::move(set), profile ? &*profile : nullptr).findings;
  }

  std::string input_;
  Window window_;
  std::optional<std::string> model_;
  std::optional<int64_t> rate_;
  std::optional<std::string> profile_;
  std::optional<std::string> output_;
  bool json_ = false;
};

const Registration kAnalyzeCommand(make_command<Analyze>, Topic::kJudging);

}  // namespace
}  // namespace drts::tool
