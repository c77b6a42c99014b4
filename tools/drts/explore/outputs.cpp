#include "explore/outputs.h"

#include "support/json_text.h"
#include "support/strings.h"

namespace drts::tool::explore {
namespace {

constexpr int kResultVersion = 1;

template <typename Items, typename Show>
std::vector<std::string> each(const Items& items, Show show) {
  std::vector<std::string> texts;
  texts.reserve(items.size());
  for (const auto& item : items) {
    texts.push_back(show(item));
  }
  return texts;
}

// A member of the top object, with one item on each line.
std::string list(const char* key, const std::vector<std::string>& items) {
  return format("\"%s\": [", key) +
         (items.empty() ? "]" : "\n    " + join(items, ",\n    ") + "\n  ]");
}

std::string top_object(const std::vector<std::string>& members) {
  return "{\n  " + join(members, ",\n  ") + "\n}\n";
}

std::string place_members(uint32_t task, Point point) {
  return format(R"("task": %)" PRIu32 R"(, "ticks": %)" PRId64 "%s", task, point.ticks(),
                point.is_after_call() ? R"(, "after_call": true)" : "");
}

std::string departure_text(const Departure& departure) {
  std::string text = format(R"({"kind": "%.*s", )",
                            DRTS_TEXT(Departure::kKindNames[static_cast<size_t>(departure.kind)])) +
                     place_members(departure.task, departure.point);
  if (departure.kind == Departure::Kind::kSpeed) {
    return text + format(R"(, "percent": %)" PRIu32 "}", departure.percent);
  }
  text += format(R"(, "limit_ns": %)" PRId64, departure.limit_ns);
  if (departure.awaits) {
    text += R"(, "until": {)" + place_members(departure.awaited, departure.until) +
            (departure.at_once ? R"(, "at_once": true})" : "}");
  }
  return text + (departure.past_time_outs ? R"(, "past_time_outs": true})" : "}");
}

std::string preemption_text(const Preemption& preemption) {
  return "{" + place_members(preemption.task, Point::at(preemption.ticks)) + R"(, "name": )" +
         json_string(preemption.name) + R"(, "file": )" + json_string(preemption.site.file) +
         format(R"(, "line": %)" PRIu32 R"(, "by": )", preemption.site.line) +
         json_string(preemption.by) +
         (preemption.variable.empty() ? ""
                                      : R"(, "variable": )" + json_string(preemption.variable)) +
         "}";
}

std::string build_text(const Build& build) {
  const auto name = [](const auto& names, auto value) {
    return std::string(names[static_cast<size_t>(value) % names.size()]);
  };
  return format(
      R"({"counter": "%s", "counter_version": %)" PRIu32 R"(, "preempt": "%s", "weights": %s})",
      name(abi::kCounterNames, build.counter).c_str(), build.counter_version,
      name(abi::kPreemptNames, build.preempt).c_str(), json_string(text_of(build.weights)).c_str());
}

// A run that was killed outright has no hash to compare.
std::string failure_member(const Finding& finding) {
  const wire::Report& report = finding.run.report;
  return format(
      R"("failure": {"kind": "%s", "code": %d%s})", finding.failure.kind_name().c_str(),
      finding.failure.code,
      report.has_ended != 0 ? format(R"(, "hash": "%016)" PRIx64 "\"", report.hash).c_str() : "");
}

std::string xml_text(std::string_view text) {
  const bool is_utf8 = is_json_text(std::string(text));
  std::string escaped;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (c == '<' || c == '>' || c == '&' || c == '"') {
      escaped += format("&#%d;", c);
    } else {
      escaped += (byte < ' ' && c != '\n') || (byte >= 0x80 && !is_utf8) ? '?' : c;
    }
  }
  return escaped;
}

}  // namespace

std::string schedule_text(const Setup& setup, const Finding& finding) {
  const Plan& plan = finding.plan;
  std::vector<std::string> explanation = finding.explanation.lines;
  explanation.insert(explanation.begin(), "The failure: " + finding.failure.description + ".");
  std::vector<std::string> options = each(setup.options, [](const auto& option) {
    return json_string(option.first) + ": " + json_string(option.second);
  });
  options.push_back(format(R"("seed": "%)" PRIu64 "\"", plan.seed));
  std::vector<std::string> members{
      format(R"("version": %)" PRId64, Schedule::kVersion),
      R"("program": [)" + join(each(setup.program, json_string), ", ") + "]",
      list("explanation", each(explanation, json_string)),
      failure_member(finding),
      list("departures", each(plan.departures, departure_text)),
      list("preemptions", each(finding.explanation.preemptions, preemption_text)),
      R"("options": {)" + join(options, ", ") + "}",
      format(R"("limits": {"ticks": %)" PRId64 "%s}", plan.tick_limit,
             plan.time_limit_ns != 0
                 ? format(R"(, "virtual_ns": %)" PRId64, plan.time_limit_ns).c_str()
                 : ""),
      list("builds", each(finding.run.builds, build_text)),
  };
  if (!setup.model.empty()) {
    members.push_back(R"("model": )" + setup.model);
  }
  return top_object(members);
}

std::string json_text(const Result& result) {
  std::vector<std::string> members{
      format(R"("version": %d)", kResultVersion),
      format(R"("strategy": "%.*s")",
             DRTS_TEXT(kStrategyNames[static_cast<size_t>(result.strategy)])),
      format(R"("found": %s)", result.finding != nullptr ? "true" : "false"),
      format(R"("runs": %)" PRId64, result.runs),
      format(R"("seconds": %.6f)", result.seconds),
  };
  if (const Finding* const finding = result.finding) {
    members.push_back(failure_member(*finding));
    members.push_back(format(R"("departures": %zu)", finding->plan.departures.size()));
    members.push_back(list("preemptions", each(finding->explanation.preemptions, preemption_text)));
  }
  return top_object(members);
}

std::string junit_text(const Result& result) {
  const Finding* const finding = result.finding;
  const std::string totals = format(R"(tests="1" failures="%d" errors="0" time="%.3f")",
                                    finding != nullptr ? 1 : 0, result.seconds);
  const std::string report = xml_text(result.report);
  const std::string body = finding != nullptr
                               ? "<failure type=\"" + finding->failure.kind_name() +
                                     "\" message=\"" + xml_text(finding->failure.description) +
                                     "\">" + report + "</failure>"
                               : "<system-out>" + report + "</system-out>";
  return join({R"(<?xml version="1.0" encoding="UTF-8"?>)", "<testsuites " + totals + ">",
               R"(  <testsuite name="drts explore" )" + totals + ">", "    <properties>",
               format(R"(      <property name="runs" value="%)" PRId64 R"("/>)", result.runs),
               "    </properties>",
               R"(    <testcase classname="drts.explore" name=")" + xml_text(result.name) +
                   format(R"(" time="%.3f">)", result.seconds),
               "      " + body, "    </testcase>", "  </testsuite>", "</testsuites>", ""},
              "\n");
}

}  // namespace drts::tool::explore
