#include "explore/outputs.h"

#include <filesystem>

#include "support/json.h"
#include "support/strings.h"

namespace drts::tool::explore {
namespace {

constexpr int kResultVersion = 1;

template <typename Items, typename Convert>
Json list_of(const Items& items, Convert convert) {
  Json list = Json::array();
  std::ranges::transform(items, std::back_inserter(list), convert);
  return list;
}

void set_if(bool condition, Json& object, const char* key, const Json& value = true) {
  if (condition) {
    object[key] = value;
  }
}

void set_point(Json& object, uint32_t task, Point point) {
  object["task"] = task;
  object["ticks"] = point.ticks();
  set_if(point.is_after_call(), object, "after_call");
}

Json departure_json(const Departure& departure) {
  Json json{{"kind", Departure::kKindNames[static_cast<size_t>(departure.kind)]}};
  set_point(json, departure.task, departure.point);
  if (departure.kind == Departure::Kind::kSpeed) {
    json["percent"] = departure.percent;
    return json;
  }
  json["limit_ns"] = departure.limit_ns;
  if (departure.awaits) {
    set_point(json["until"], departure.awaited, departure.until);
    set_if(departure.at_once, json["until"], "at_once");
    set_if(departure.goes_first, json["until"], "goes_first");
  }
  set_if(departure.tears != Departure::Tear::kNone, json, "tears",
         Departure::kTearNames[static_cast<size_t>(departure.tears)]);
  set_if(departure.past_time_outs, json, "past_time_outs");
  return json;
}

Json preemption_json(const Preemption& preemption) {
  Json json{{"task", preemption.task},      {"ticks", preemption.ticks},
            {"name", preemption.name},      {"file", preemption.site.file},
            {"line", preemption.site.line}, {"by", preemption.by}};
  set_if(!preemption.variable.empty(), json, "variable", preemption.variable);
  return json;
}

Json build_json(const Build& build) {
  const auto name = [](const auto& names, auto value) {
    return names[static_cast<size_t>(value) % names.size()];
  };
  return {{"counter", name(abi::kCounterNames, build.counter)},
          {"counter_version", build.counter_version},
          {"preempt", name(abi::kPreemptNames, build.preempt)},
          {"weights", text_of(build.weights)}};
}

Json failure_json(const Finding& finding) {
  const wire::Report& report = finding.run.report;
  Json json{{"kind", finding.failure.kind_name()}, {"code", finding.failure.code}};
  // A run that was killed outright has no hash to compare.
  set_if(report.has_ended != 0, json, "hash", format("%016" PRIx64, report.hash));
  return json;
}

// Relative to the schedule file's folder, so that the two can be moved or committed together. But
// one that the user has named by an absolute path elsewhere is not expected to move.
std::string path_of_recording(const std::string& given, const std::string& schedule) {
  namespace fs = std::filesystem;
  const auto folder_of = [](const std::string& file) {
    return fs::weakly_canonical(fs::absolute(file).parent_path());
  };
  const fs::path whole = folder_of(given) / fs::path(given).filename();
  const fs::path relative = whole.lexically_relative(folder_of(schedule));
  const bool stays = given.starts_with('/') && *relative.begin() == "..";
  // A link or a stream, such as /dev/stdout, does not show where the file will be.
  const fs::file_status status = fs::symlink_status(schedule);
  return stays || (fs::exists(status) && !fs::is_regular_file(status)) ? whole : relative;
}

std::string xml_text(std::string_view text) {
  const bool is_valid = is_utf8(text);
  std::string escaped;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (c == '<' || c == '>' || c == '&' || c == '"') {
      escaped += format("&#%d;", c);
    } else {
      escaped += (byte < ' ' && c != '\n') || (byte >= 0x80 && !is_valid) ? '?' : c;
    }
  }
  return escaped;
}

}  // namespace

std::string schedule_text(const Setup& setup, const Finding& finding, const std::string& path) {
  const Plan& plan = finding.plan;
  std::vector<std::string> explanation = finding.explanation.lines;
  explanation.insert(explanation.begin(), "The failure: " + finding.failure.description + ".");
  Json json{{"version", Schedule::kVersion},
            {"program", setup.program},
            {"explanation", explanation},
            {"failure", failure_json(finding)},
            {"departures", list_of(plan.departures, departure_json)},
            {"preemptions", list_of(finding.explanation.preemptions, preemption_json)}};
  for (const auto& [name, value] : setup.options) {
    json["options"][name] = value;
  }
  if (!setup.recording.empty()) {
    json["options"]["replay"] = path_of_recording(setup.recording, path);
    json["options"]["inputs_only"] = "on";
  }
  json["options"]["seed"] = std::to_string(plan.seed);
  json["limits"]["ticks"] = plan.tick_limit;
  set_if(plan.time_limit_ns != 0, json["limits"], "virtual_ns", plan.time_limit_ns);
  json["builds"] = list_of(finding.run.builds, build_json);
  if (setup.model) {
    json["model"] = model_json(*setup.model);
  }
  return json_text(
      json, {"explanation", "departures", "preemptions", "builds", "model", "phases", "tasks"});
}

std::string result_text(const Result& result) {
  Json json{{"version", kResultVersion},
            {"strategy", kStrategyNames[static_cast<size_t>(result.strategy)]},
            {"found", result.finding != nullptr},
            {"runs", result.runs},
            {"seconds", result.seconds}};
  if (const Finding* const finding = result.finding) {
    json["failure"] = failure_json(*finding);
    json["departures"] = finding->plan.departures.size();
    json["preemptions"] = list_of(finding->explanation.preemptions, preemption_json);
  }
  return json_text(json, {"preemptions"});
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
