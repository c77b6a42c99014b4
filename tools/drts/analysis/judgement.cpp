#include "analysis/judgement.h"

#include "analysis/lock_notes.h"
#include "analysis/real_cpu.h"
#include "analysis/real_work.h"
#include "analysis/task_tracer.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

constexpr size_t kMostNamed = 5;

void add_profile(Judgement& judgement, const Profile& profile) {
  Findings& findings = judgement.findings;
  for (const Blocker& blocker :
       std::span(judgement.blockers).first(std::min(judgement.blockers.size(), kMostNamed))) {
    findings.notes.push_back(blocker.describe(findings.set));
  }
  add_real_shares(profile, findings);
}

// The calls that have a price, and that made a release late in the run.
void name_blocking_calls(const Timeline& timeline, Findings& findings) {
  std::map<uint32_t, Timeline::Incident> worst;
  for (const Timeline::Incident& incident : timeline.incidents) {
    if (incident.call != 0 && incident.late > worst[incident.call].late) {
      worst[incident.call] = incident;
    }
  }
  std::multimap<int64_t, std::string, std::greater<>> notes;
  for (const auto& [call, incident] : worst) {
    notes.emplace(incident.late, quote(timeline.tasks[incident.task].name) + " was held up for " +
                                     milliseconds(incident.late) + " by " +
                                     quote(timeline.tasks[incident.running].name) + " in " +
                                     printable(timeline.calls[call]) + ".");
  }
  auto note = notes.begin();
  for (size_t named = 0; named < kMostNamed && note != notes.end(); ++named, ++note) {
    findings.notes.push_back(note->second);
  }
}

}  // namespace

Judgement judge_run(const Timeline& timeline, const Functions& functions, const Profile* profile) {
  TracedTasks traced = trace_tasks(timeline, functions);
  std::vector<VirtualTime> late_releases(traced.seen.size());
  std::ranges::transform(traced.seen, late_releases.begin(), &Observation::late_release);
  std::vector<Blocker> blockers = profile != nullptr
                                      ? add_long_calls(*profile, traced.set, late_releases)
                                      : std::vector<Blocker>();
  Judgement judgement{Findings(timeline, traced, functions == timeline.functions),
                      std::move(blockers)};
  judgement.findings.note_unused(functions, timeline);
  name_blocking_locks(timeline, traced, judgement.findings);
  if (judgement.blockers.empty()) {
    name_blocking_calls(timeline, judgement.findings);
  }
  if (profile != nullptr) {
    add_profile(judgement, *profile);
    if (std::optional<Findings::Run>& run = judgement.findings.run) {
      run->surplus = run->busy - run->switching -
                     real_work_ns(timeline, *profile) / static_cast<double>(run->duration);
    }
  }
  judge_real_cpu(judgement.findings, &timeline);
  return judgement;
}

Judgement judge_set(TaskSet set, const Profile* profile) {
  std::vector<Blocker> blockers =
      profile != nullptr ? add_long_calls(*profile, set) : std::vector<Blocker>();
  Judgement judgement{Findings(std::move(set)), std::move(blockers)};
  if (profile != nullptr) {
    add_profile(judgement, *profile);
  }
  judge_real_cpu(judgement.findings, nullptr);
  return judgement;
}

}  // namespace drts::tool
