#include "summary/summary.h"

#include <algorithm>
#include <fstream>

#include <nlohmann/json.hpp>

#include "drts/format/summary.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

using Json = nlohmann::json;

// nlohmann's own messages do not say which key had the wrong type.
const Json& field(const Json& object, const char* key, bool (Json::*has_type)() const noexcept) {
  const auto found = object.find(key);
  if (found == object.end() || !((*found).*has_type)()) {
    throw Error(quote(key) + " is missing or has the wrong type");
  }
  return *found;
}

int64_t integer(const Json& object, const char* key) {
  return field(object, key, &Json::is_number_integer).get<int64_t>();
}

// For a key that older runtimes do not write.
int64_t integer_or_zero(const Json& object, const char* key) {
  return object.contains(key) ? integer(object, key) : 0;
}

std::string text(const Json& object, const char* key) {
  return printable(field(object, key, &Json::is_string).get<std::string>());
}

TaskSummary decode_task(const Json& task) {
  return {.name = text(task, "name"),
          .policy = text(task, "policy"),
          .priority = integer(task, "priority"),
          .period_ns = integer(task, "period_ns"),
          .ticks = integer(task, "ticks"),
          .jobs = integer(task, "jobs"),
          .preemptions = integer(task, "preemptions"),
          .deadline_misses = integer(task, "deadline_misses"),
          .worst_response_ns = integer(task, "worst_response_ns")};
}

Summary decode(const Json& root) {
  if (root.is_discarded()) {
    throw Error("it is cut short or is not valid JSON");
  }
  if (const int64_t version = integer(root, "version"); version > kSummaryVersion) {
    throw Error("it has version " + std::to_string(version) +
                ", and this drts reads up to version " + std::to_string(kSummaryVersion));
  }
  Summary summary{.schedule_hash = text(root, "schedule_hash"),
                  .clock = text(root, "clock"),
                  .seed = field(root, "seed", &Json::is_number_unsigned).get<uint64_t>(),
                  .rate = field(root, "rate", &Json::is_number).get<double>(),
                  .ticks = integer(root, "ticks"),
                  .switches = integer(root, "switches"),
                  .preemptions = integer(root, "preemptions"),
                  .virtual_ns = integer(root, "virtual_ns"),
                  .busy_ns = integer(root, "busy_ns"),
                  .real_ns = integer(root, "real_ns"),
                  .cpu_ns = integer(root, "cpu_ns"),
                  .spin_ns = integer_or_zero(root, "spin_ns"),
                  .background_ns = integer_or_zero(root, "background_ns"),
                  .overruns = integer(root, "overruns"),
                  .worst_overrun_ns = integer(root, "worst_overrun_ns"),
                  .deadline_misses = integer(root, "deadline_misses"),
                  .real_deadline_misses = integer(root, "real_deadline_misses"),
                  .blocking_ns = integer(root, "blocking_ns"),
                  .repeatable = field(root, "repeatable", &Json::is_boolean).get<bool>(),
                  .unrepeatable = {},
                  .tasks = {},
                  .other_tasks = integer(root, "other_tasks")};
  for (const int64_t part : {summary.spin_ns, summary.background_ns}) {
    summary.cpu_ns -= std::clamp<int64_t>(part, 0, std::max<int64_t>(summary.cpu_ns, 0));
  }
  for (const Json& cause : field(root, "unrepeatable", &Json::is_array)) {
    summary.unrepeatable.push_back(printable(cause.get<std::string>()));
  }
  for (const Json& task : field(root, "tasks", &Json::is_array)) {
    summary.tasks.push_back(decode_task(task));
  }
  return summary;
}

}  // namespace

Summary read_summary(const std::string& path, const std::string& program) {
  try {
    return decode(Json::parse(std::ifstream(path), nullptr, /*allow_exceptions=*/false));
  } catch (const std::exception& error) {
    throw Error("cannot read the summary that " + quote(program) + " wrote: " + error.what());
  }
}

}  // namespace drts::tool
