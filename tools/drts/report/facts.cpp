#include "report/facts.h"

#include "analysis/costs.h"
#include "analysis/judgement.h"
#include "analysis/real_work.h"
#include "analysis/run_faults.h"
#include "analysis/task_tracer.h"
#include "report/packing.h"
#include "support/diagnostics.h"
#include "support/source_line.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

constexpr size_t kMostSourceLines = 1000;

Json texts_json(const std::vector<std::string>& texts) {
  Json list = Json::array();
  std::ranges::transform(texts, std::back_inserter(list), printable);
  return list;
}

double rate_of(Wcei wcei) {
  return static_cast<double>(wcei.rate) / Wcei::kRateUnit;
}

Json cpus_json(const Timeline& timeline) {
  Json cpus = Json::array();
  for (const uint32_t cpu : EachCpu{cpus_shown(timeline)}) {
    cpus.push_back(cpu);
  }
  return cpus;
}

Json tasks_json(const Timeline& timeline) {
  // A rank is too large for a number in JavaScript, so the page gets its place among the others.
  const auto rank = [](const Timeline::Task& task) {
    return rank_of(task.priority, {task.period});
  };
  std::vector<int64_t> ranks(timeline.tasks.size());
  std::ranges::transform(timeline.tasks, ranks.begin(), rank);
  std::ranges::sort(ranks);

  Json tasks = Json::array();
  for (const Timeline::Task& task : timeline.tasks) {
    tasks.push_back({{"name", printable(task.name)},
                     {"priority", task.priority},
                     {"period", task.period != 0 ? task.period : task.given.period.value},
                     {"declaresPeriod", task.period != 0},
                     {"rank", std::ranges::lower_bound(ranks, rank(task)) - ranks.begin()}});
    if (task.exception != 0) {
      tasks.back()["handler"] = {{"exception", task.exception},
                                 {"priority", task.exception_priority}};
    }
  }
  return tasks;
}

// What `drts analyze` says of the same files. A run that it refuses still has a page.
void add_findings(const Timeline& timeline, const Profile* profile, Json& facts) {
  try {
    const Findings findings = judge_run(timeline, timeline.functions, profile).findings;
    for (size_t i = 0; i < findings.tasks.size(); ++i) {
      const auto& [bound, verdict, seen, real_share] = findings.tasks[i];
      Json& task = facts["tasks"][seen.value_or(Observation{}).task];
      task["verdict"] = name_of(kVerdictNames, verdict);
      if (!bound.response.is_infinite()) {
        task["bound"] = bound.response.value;
      }
      if (const TaskSet::Task& judged = findings.set.tasks[i]; judged.is_periodic()) {
        task["judgedPeriod"] = judged.period.value;
        task["hasJitter"] = judged.jitter.value != 0;
      }
    }
    facts["faults"] = findings.faults;
    facts["notes"] = findings.notes;
  } catch (const Error& error) {
    const auto why = why_not_analyzable(timeline, trace_tasks(timeline, timeline.functions));
    facts["faults"] = faults_of_run(timeline);
    facts["notes"] = {"The run has no verdicts: " + why.value_or(error.what()) + "."};
  }
}

Json site_json(const SourceLocation& site, bool with_source) {
  Json json{{"file", printable(site.file)}, {"line", site.line}};
  if (with_source) {
    json["source"] = source_line(site.file, site.line).value_or("");
  }
  return json;
}

// The sites where tasks are most often preempted or blocked come with their source, if it is here
// to be read.
Json sites_json(const Timeline& timeline) {
  std::vector<int64_t> counts(timeline.sites.size());
  for (const Timeline::Slice& slice : timeline.slices) {
    counts[slice.site] += trace::is_preemption(slice.reason) || slice.for_mutex ? 1 : 0;
  }
  std::vector<int64_t> sorted = counts;
  std::ranges::sort(sorted, std::greater{});
  const int64_t least = std::max<int64_t>(sorted[std::min(sorted.size(), kMostSourceLines) - 1], 1);
  Json sites = Json::array();
  size_t tied = 0;
  for (size_t i = 0; i < counts.size(); ++i) {
    sites.push_back(site_json(
        timeline.sites[i], counts[i] > least || (counts[i] == least && tied++ < kMostSourceLines)));
  }
  return sites;
}

Json curves_json(const TaskProgress& progress) {
  Json curves = Json::array();
  for (const ProgressCurve& curve : progress.curves) {
    Json phases = Json::array();
    for (const ProgressCurve::Phase& phase : curve.phases) {
      phases.push_back({{"name", printable(phase.name)},
                        {"a", rate_of(phase.wcei)},
                        {"b", phase.wcei.b.value},
                        {"ticks", phase.ticks},
                        {"real", phase.real_ns}});
    }
    curves.push_back({{"task", printable(curve.task)},
                      {"latency", curve.mean_latency_ns},
                      {"phases", std::move(phases)}});
  }
  return curves;
}

Json optimism_json(const TaskProgress& progress) {
  Json list = Json::array();
  for (const Optimism& found : progress.optimism) {
    list.push_back({{"task", printable(found.task)},
                    {"phase", printable(found.phase)},
                    {"site", site_json(found.line, true)},
                    {"times", found.stretches},
                    {"excess", found.excess_ns},
                    {"from", found.from_ns},
                    {"length", found.length_ns},
                    {"ticks", found.ticks},
                    {"a", rate_of(found.wcei)}});
  }
  return list;
}

Json departures_json(const Timeline& timeline) {
  std::multimap<int64_t, Json> by_start;
  for (const Timeline::Departed& departure : timeline.departures) {
    by_start.emplace(departure.start, Json{{"task", departure.task},
                                           {"kind", name_of(Departure::kKindNames, departure.kind)},
                                           {"start", departure.start},
                                           {"end", departure.end},
                                           {"percent", departure.percent}});
  }
  Json list = Json::array();
  for (auto& [start, departure] : by_start) {
    list.push_back(std::move(departure));
  }
  return list;
}

void add_end_and_story(const Timeline& timeline, Json& facts) {
  const Timeline::Story& story = timeline.story;
  if (!story.lines.empty()) {
    facts["story"] = {{"lines", texts_json(story.lines)}, {"hash", printable(story.hash)}};
  }
  if (const std::optional<trace::End>& end = timeline.end) {
    const std::string hash = format("%016" PRIx64, end->schedule_hash);
    facts["end"] = {{"hash", hash},
                    {"ending", name_of(trace::kEndingNames, end->ending)},
                    {"status", end->status},
                    {"repeatable", end->repeatable != 0}};
    if (!story.lines.empty() && !story.hash.empty()) {
      facts["story"]["repeats"] = is_keyword(story.hash, hash);
    }
  }
}

}  // namespace

Json facts_of(const Timeline& timeline, const TaskProgress& progress, const Profile* profile) {
  const TimeUse use(timeline);
  Json facts{{"trace", printable(base_name(timeline.path))},
             {"seed", std::to_string(timeline.setup.seed)},
             {"origin", timeline.origin},
             {"duration", std::max<int64_t>(timeline.duration(), 1)},
             {"endsEarly", timeline.ends_early},
             {"realClock", timeline.setup.virtual_clock == 0},
             {"isFirmware", timeline.is_firmware},
             {"pollBound", timeline.poll_bound},
             {"tolerance", timeline.setup.tolerance_ns},
             {"busy", use.busy},
             {"switching", use.switching},
             {"budgetIdle", use.budget_idle},
             {"cpus", cpus_json(timeline)},
             {"tasks", tasks_json(timeline)},
             {"sites", sites_json(timeline)},
             {"phases", texts_json(timeline.phases)},
             {"locks", texts_json(timeline.locks)},
             {"calls", texts_json(timeline.calls)},
             {"departures", departures_json(timeline)},
             {"curveSource", name_of(TaskProgress::kSourceNames, progress.source)},
             {"curves", curves_json(progress)},
             {"optimism", optimism_json(progress)}};
  if (profile != nullptr) {
    facts["realWork"] = real_work_ns(timeline, *profile);
  }
  add_findings(timeline, profile, facts);
  add_end_and_story(timeline, facts);
  return facts;
}

}  // namespace drts::tool
