#include "report/page.h"

#include "analysis/costs.h"
#include "analysis/findings.h"
#include "analysis/task_tracer.h"
#include "report/packing.h"
#include "report/page_template.h"
#include "support/json.h"
#include "support/source_line.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

constexpr size_t kMostSourceLines = 1000;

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
  }
  const TracedTasks traced = trace_tasks(timeline, timeline.functions);
  if (!why_not_analyzable(timeline, traced)) {
    const Findings findings(timeline, traced, true);
    for (size_t i = 0; i < traced.seen.size(); ++i) {
      Json& task = tasks[traced.seen[i].task];
      task["verdict"] = name_of(kVerdictNames, findings.tasks[i].verdict);
      if (const VirtualTime bound = findings.tasks[i].bound.response; !bound.is_infinite()) {
        task["bound"] = bound.value;
      }
    }
  }
  return tasks;
}

// The sites with the most preemptions come with their source, if it is here to be read.
Json sites_json(const Timeline& timeline) {
  std::vector<std::pair<int64_t, size_t>> counts;
  Json sites = Json::array();
  for (const SourceLocation& site : timeline.sites) {
    counts.emplace_back(0, sites.size());
    sites.push_back({{"file", printable(site.file)}, {"line", site.line}});
  }
  for (const Timeline::Slice& slice : timeline.slices) {
    counts[slice.site].first += trace::is_preemption(slice.reason) ? 1 : 0;
  }
  std::ranges::sort(counts, std::greater{});
  counts.resize(std::min(counts.size(), kMostSourceLines));
  for (const auto& [count, index] : counts) {
    if (count != 0 && index != 0) {
      const SourceLocation& site = timeline.sites[index];
      sites[index]["source"] = source_line(site.file, site.line).value_or("");
    }
  }
  return sites;
}

Json curves_json(const TaskProgress& progress) {
  Json curves = Json::array();
  for (const ProgressCurve& curve : progress.curves) {
    Json phases = Json::array();
    for (const ProgressCurve::Phase& phase : curve.phases) {
      phases.push_back({{"name", printable(phase.name)},
                        {"a", static_cast<double>(phase.wcei.rate) / Wcei::kRateUnit},
                        {"b", phase.wcei.b.value},
                        {"ticks", phase.ticks},
                        {"real", phase.real_ns}});
    }
    curves.push_back({{"task", printable(curve.task)}, {"phases", std::move(phases)}});
  }
  return curves;
}

std::string facts_of(const Timeline& timeline, const TaskProgress& progress) {
  const TimeUse use(timeline);
  std::vector<std::string> phases(timeline.phases.size());
  std::ranges::transform(timeline.phases, phases.begin(), printable);
  Json facts{{"trace", printable(base_name(timeline.path))},
             {"seed", std::to_string(timeline.setup.seed)},
             {"origin", timeline.origin},
             {"endsEarly", timeline.ends_early},
             {"realClock", timeline.setup.virtual_clock == 0},
             {"pollBound", timeline.poll_bound},
             {"busy", use.busy},
             {"switching", use.switching},
             {"budgetIdle", use.budget_idle},
             {"tasks", tasks_json(timeline)},
             {"sites", sites_json(timeline)},
             {"phases", phases},
             {"curveSource", name_of(TaskProgress::kSourceNames, progress.source)},
             {"curves", curves_json(progress)}};
  if (const std::optional<trace::End>& end = timeline.end) {
    facts["end"] = {{"hash", format("%016" PRIx64, end->schedule_hash)},
                    {"ending", name_of(trace::kEndingNames, end->ending)},
                    {"status", end->status},
                    {"repeatable", end->repeatable != 0}};
  }

  // Only a '<' can end a script element or change how it is parsed, and JSON has one only in text.
  std::string text;
  for (const char c : facts.dump(-1, ' ', true, Json::error_handler_t::replace)) {
    text += c == '<' ? std::string_view("\\u003c") : std::string_view(&c, 1);
  }
  return text;
}

}  // namespace

std::string report_page(const Timeline& timeline, const TaskProgress& progress) {
  std::string_view rest = page_template();
  std::string page;
  const auto fill = [&](std::string_view place, const std::string& text) {
    const size_t position = rest.find(place);
    page.append(rest.substr(0, position)).append(text);
    rest.remove_prefix(position + place.size());
  };
  fill("@FACTS@", facts_of(timeline, progress));
  fill("@NUMBERS@", pack(timeline, progress));
  page.append(rest);
  return page;
}

}  // namespace drts::tool
