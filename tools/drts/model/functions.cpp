#include "model/functions.h"

#include <memory>

#include "drts/format/model.h"
#include "support/diagnostics.h"
#include "support/json_text.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

std::string object(const std::vector<std::string>& members, const std::string& indent) {
  return "{\n  " + indent + join(members, ",\n  " + indent) + "\n" + indent + "}";
}

// The members for each task, and under the empty name those for the program.
std::map<std::string, std::vector<std::string>> members_by_task(const Functions& functions,
                                                                const std::string& indent) {
  std::map<std::string, std::vector<std::string>> members;
  std::map<std::string, std::vector<std::string>> phases;
  for (const auto& [key, wcei] : functions.entries()) {
    const auto& [task, phase] = key;
    const std::string terms =
        format(R"("a": %s, "b": %)" PRId64, format_rate(wcei.rate).c_str(), wcei.b.value);
    if (phase.empty()) {
      members[task].push_back(terms);
    } else {
      phases[task].push_back(json_string(phase) + ": {" + terms + "}");
    }
  }
  for (const auto& [task, list] : phases) {
    members[task].push_back(R"("phases": )" +
                            object(list, indent + (task.empty() ? "  " : "    ")));
  }
  for (const auto& [task, timing] : functions.timings) {
    if (timing.period.value != 0) {
      members[task].push_back(R"("period": )" + json_string(duration_text(timing.period.value)));
    }
    members[task].push_back(R"("deadline": )" + json_string(duration_text(timing.deadline.value)));
  }
  return members;
}

}  // namespace

Functions Functions::of_run(const std::optional<std::string>& model, std::optional<int64_t> rate) {
  const auto source = std::make_unique<Model>();
  source->reset();
  if (Problem problem; model && !source->read(model->c_str(), problem)) {
    throw Error(printable(problem.view()));
  }
  if (rate) {
    source->scale_to(*rate);
  }
  Functions functions;
  functions.quantum = source->quantum();
  functions.tolerance = source->tolerance();
  for (size_t i = 0; i < source->size(); ++i) {
    const ModelEntry entry = source->entry(i);
    functions.add(entry.task.c_str(), entry.phase.c_str(), entry.wcei);
  }
  for (const ModelTiming& timing : source->timings()) {
    functions.timings[timing.task.c_str()] = {timing.period, timing.deadline};
  }
  return functions;
}

void Functions::add(const std::string& task, const std::string& phase, Wcei wcei) {
  entries_[{task, phase}] = wcei;
}

Wcei Functions::find(const std::string& task, const std::string& phase) const {
  for (const ModelKey& key : {ModelKey{task, phase}, {task, ""}, {"", phase}, {}}) {
    if (const auto found = entries_.find(key); found != entries_.end()) {
      return found->second;
    }
  }
  return {};
}

std::string as_json(const Functions& functions, const std::string& indent) {
  std::vector<std::string> program{format(R"("version": %)" PRId64, Model::kVersion)};
  std::vector<std::string> tasks;
  for (const auto& [task, members] : members_by_task(functions, indent)) {
    if (task.empty()) {
      program.insert(program.end(), members.begin(), members.end());
    } else {
      tasks.push_back(json_string(task) + ": {" + join(members, ", ") + "}");
    }
  }
  if (functions.quantum.value != 0) {
    program.push_back(R"("tolerance": )" + json_string(duration_text(functions.tolerance.value)));
    program.push_back(R"("quantum": )" + json_string(duration_text(functions.quantum.value)));
  }
  if (!tasks.empty()) {
    program.push_back(R"("tasks": )" + object(tasks, indent + "  "));
  }
  return object(program, indent);
}

}  // namespace drts::tool
