#include "tune/outcome.h"

#include "analysis/judgement.h"
#include "analysis/run_faults.h"
#include "analysis/task_tracer.h"
#include "support/source_line.h"
#include "support/strings.h"
#include "support/words.h"
#include "wcei/account.h"

namespace drts::tool {
namespace {

// What --aside calls it. Empty if it is no library call.
std::string aside_name_of(const Blocker& blocker, const Profile& measurement) {
  for (const Profile::Place& place : measurement.places) {
    if (blocker.function.empty() && place.key.callee() == PlaceKey::kPointer &&
        blocker.place.ends_with(" at " + place_text(place.key.file, place.line))) {
      return aside_name(place.key);
    }
  }
  return blocker.function;
}

// Suggests --aside for each call that takes over a quarter of a higher task's deadline or period,
// or that holds up a task which missed.
std::string propose_aside(const Judgement& judgement, const Tuning& tuning) {
  std::set<std::string> proposed;
  std::string text;
  for (const Blocker& blocker : judgement.blockers) {
    const TaskSet::Task& victim = judgement.findings.set.tasks[blocker.victims.front()];
    const VirtualTime has =
        victim.deadline.is_infinite() ? std::max(victim.period, victim.sleep) : victim.deadline;
    const bool hurts =
        judgement.findings.tasks[blocker.victims.front()].verdict == Verdict::kMissed ||
        4 * blocker.ns > has.value;
    const std::string name = aside_name_of(blocker, tuning.measurement);
    if (hurts && !name.empty() && !tuning.prices.aside.contains(name) &&
        proposed.insert(name).second) {
      text += "To keep " + quote(victim.name) +
              " on time, let that call run aside: tune again with --aside " +
              printable(shell_text({name})) + "\n";
    }
  }
  return text.empty()
             ? text
             : text +
                   "That repeats only if the call shares no unguarded memory with other tasks.\n";
}

}  // namespace

Outcome::Outcome(Tuning& tuning, const FitOptions& options) {
  // A miss in real time in this one run may be the machine's noise, so it is only a warning. The
  // verdict takes real time from the profile's medians.
  const auto late = static_cast<int64_t>(
      std::erase_if(tuning.run.incidents, [](const Timeline::Incident& incident) {
        return incident.problem == trace::Problem::kRealDeadlineMiss;
      }));

  std::string proposals;
  std::vector<std::string> faults = tuning.faults;
  if (why_not_analyzable(tuning.run, trace_tasks(tuning.run, tuning.model))) {
    std::ranges::copy(faults_of_run(tuning.run), std::back_inserter(faults));
    text = "No task has a loop of jobs, so there is no deadline to judge.\n";
  } else {
    tuning.run.functions = tuning.model;
    const Judgement judgement = judge_run(tuning.run, tuning.model, &tuning.profile);
    text = as_text(judgement.findings);
    keeps_time = judgement.findings.all_schedulable();
    proposals = propose_aside(judgement, tuning);
  }
  // If the analysis has failed a task, its text says why, and the model's faults would repeat that.
  if (keeps_time) {
    keeps_time = faults.empty();
    warnings = std::move(faults);
  }
  if (keeps_time && late != 0) {
    warnings.push_back("in the last run, " + count_of(late, "job") + " ended late in real time; " +
                       "if the machine was not busy, raise --margin");
  }
  const Account account(tuning.profile, tuning.model, options.unit_ns);
  text += proposals + "\n" + account.tables(tuning.run.duration()) + "\n" + account.headline();
}

}  // namespace drts::tool
