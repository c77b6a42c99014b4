#include "wcei/model_text.h"

#include <algorithm>

#include "drts/format/model.h"
#include "support/strings.h"
#include "wcei/json_text.h"

namespace drts::tool {
namespace {

std::string terms(const Wcei& wcei) {
  return format(R"("a": %s, "b": %)" PRId64, format_rate(wcei.rate).c_str(), wcei.b.value);
}

std::string duration(int64_t ns) {
  if (ns % kNsPerMs == 0) {
    return format("\"%" PRId64 "ms\"", ns / kNsPerMs);
  }
  return ns % kNsPerUs == 0 ? format("\"%" PRId64 "us\"", ns / kNsPerUs)
                            : format("\"%" PRId64 "ns\"", ns);
}

std::string object(const std::vector<std::string>& members, const std::string& indent) {
  return "{\n  " + indent + join(members, ",\n  " + indent) + "\n" + indent + "}";
}

std::string task_text(std::span<const FittedFunction> functions) {
  std::vector<std::string> members;
  std::vector<std::string> phases;
  for (const FittedFunction& function : functions) {
    if (function.phase.empty()) {
      members.push_back(terms(function.wcei));
    } else {
      phases.push_back(json_string(function.phase) + ": {" + terms(function.wcei) + "}");
    }
  }
  if (!phases.empty()) {
    members.push_back("\"phases\": " + object(phases, "    "));
  }
  return json_string(functions.front().task) + ": {" + join(members, ", ") + "}";
}

}  // namespace

std::string model_text(const Fit& fit) {
  std::vector<std::string> members{format("\"version\": %" PRId64, Model::kVersion),
                                   terms(fit.program.wcei)};
  if (fit.quantum_ns != 0) {
    members.push_back("\"tolerance\": " + duration(fit.tolerance_ns));
    members.push_back("\"quantum\": " + duration(fit.quantum_ns));
  }

  std::vector<std::string> tasks;
  for (auto first = fit.functions.begin(); first != fit.functions.end();) {
    const auto last = std::find_if(first, fit.functions.end(),
                                   [&](const auto& other) { return other.task != first->task; });
    tasks.push_back(task_text({first, last}));
    first = last;
  }
  if (!tasks.empty()) {
    members.push_back("\"tasks\": " + object(tasks, "  "));
  }
  return object(members, "") + "\n";
}

}  // namespace drts::tool
